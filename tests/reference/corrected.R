# Covariance `corrected` and a new observation's variance, as docs/errors.md defines them, row by row and with optim for each mode.
# It leaves out known weights and rounded readings.

level_scale <- function(levels) {
  ends <- range(levels)
  if (diff(ends) < 1e-12 * max(abs(ends))) return(NULL)
  distinct <- unique(signif(levels, 10))
  gaps <- abs(median(distinct) - ends)
  span <- 2 * log(max(gaps) / min(gaps))
  if (length(distinct) < 3 || span < 2) return(list(series = FALSE, at = function(level) (level - ends[1]) / diff(ends)))
  list(series = TRUE, at = function(level) log1p(expm1(span) * abs(level - ends[which.min(gaps)]) / diff(ends)))
}

row_leverages <- function(m, w) hat(m$X * sqrt(w[m$g]), intercept = FALSE)

within_trend <- function(m, fit) {
  levels <- drop(m$X %*% fit$beta)
  r2 <- (m$y - levels)^2
  none <- list(found = FALSE, squares = r2, shares = rep(1, length(r2)), at = function(level) list(share = 1, uncertainty = 0))
  if (all(tapply(levels, m$g, function(own) diff(range(own))) < 1e-9)) return(none)
  scale <- level_scale(levels)
  u <- scale$at(levels) - ave(scale$at(levels), m$g)
  likelihood <- function(slope, kept) -sum(rowsum(kept, m$g) * log(rowsum(r2 * exp(-slope * u), m$g)) + slope * rowsum(kept * u, m$g)) / 2
  information <- function(kept) {
    df <- rowsum(kept, m$g)
    sum((rowsum(kept * u^2, m$g) - rowsum(kept * u, m$g)^2 / df) * df / (df + 2)) / 2
  }
  ones <- rep(1, length(u))
  z <- (likelihood(1e-5, ones) - likelihood(-1e-5, ones)) / 2e-5 / sqrt(information(ones))
  if (!scale$series && abs(z) <= 2) return(none)
  prior <- if (scale$series) c(1.5, 1) else c(0, 2)
  slope <- prior[1]
  for (round in 1:2) {
    w <- fit$w[m$g] * (if (scale$series) exp(-slope * scale$at(levels)) else 1)
    r2 <- lm.wfit(m$X, m$y, w)$residuals^2
    kept <- 1 - hat(m$X * sqrt(w), intercept = FALSE)
    slope <- optimize(function(b) likelihood(b, kept) + dnorm(b, prior[1], prior[2], log = TRUE), c(-20, 20), maximum = TRUE, tol = 1e-10)$maximum
  }
  odds_of_none <- dnorm(0, slope, 1 / sqrt(information(kept) + 1)) / dnorm(0, 1.5, 1)
  if (scale$series && odds_of_none >= 3) return(none)
  slope <- slope * (if (scale$series) min(1, 2 / (1 + odds_of_none) - 0.5) else 1 - 4 / z^2)
  means <- group_means(m, exp(slope * u))
  list(found = TRUE, squares = r2, shares = exp(slope * u) / means[m$g], at = function(level) {
    distance <- scale$at(level) - mean(group_means(m, scale$at(levels)))
    list(share = exp(slope * distance - mean(log(means))), uncertainty = distance^2 / (information(kept) + 1 / prior[2]^2))
  })
}

# The posterior mode of log tau = offset + features * slopes, with standard normal priors on all slopes but the first.
variance_regression <- function(n, S, df, floors, features, offset, gamma) {
  penalty <- diag(c(0, rep(1, ncol(features) - 1)), ncol(features))
  if (is.null(gamma)) {
    z <- log(S / df + floors) - log_mean(n) - offset
    precision <- df / n / (log_variance(n) + log_variance(4))
    smoother <- features %*% solve(crossprod(features, features * precision) + penalty, t(features * precision))
    left <- length(n) - sum(diag(smoother))
    total <- mean(log_variance(n)) + 0.645
    spread <- 0.645 + (left >= 0.5) * 1.5 / (1.5 + 3 * total^2 / left) * (sum((z - smoother %*% z)^2) / left - total)
    gamma <- uniroot(function(a) log_variance(a) - min(max(spread, log_variance(10)), log_variance(1)), c(0.9, 11), tol = 1e-12)$root
  }
  log_tau <- function(slopes) drop(offset + features %*% slopes)
  loss <- function(slopes) -sum(df(S / df / exp(log_tau(slopes)), df, gamma, log = TRUE) - log_tau(slopes)) + sum(slopes[-1]^2) / 2
  slopes <- optim(qr.coef(qr(rbind(features, penalty)), c(log(S / df) - offset, rep(0, ncol(features)))), loss, method = "BFGS", control = list(reltol = 1e-15, maxit = 1000))$par
  tau <- exp(log_tau(slopes))
  information <- df * gamma / (2 * (df + gamma + 2))
  covariance <- solve(crossprod(features, features * information) + penalty)
  shrunk <- function(prior_df) (S + prior_df * tau) / (df + prior_df)
  cavity <- 1 / pmax(1 / rowSums((features %*% covariance) * features) - information, 1e-3)
  list(gamma = gamma, slopes = slopes, covariance = covariance, shrunk = shrunk, variances = shrunk(gamma), df = df + 1 / (1 / gamma + 0.4 * cavity))
}

working_variances <- function(m, fit, within, lone) {
  n <- sizes(m)
  levels <- drop(group_means(m, m$X %*% fit$beta))
  scale <- level_scale(levels)
  series <- !is.null(scale) && scale$series && length(n) > ncol(m$X)
  centre <- colMeans(group_means(m, m$X))
  parts <- svd(sweep(group_means(m, m$X), 2, centre))
  kept <- which(parts$d > 1e-9)
  features_at <- function(X, levels) {
    directions <- sweep(X, 2, centre) %*% parts$v[, kept, drop = FALSE] %*% diag(sqrt(length(n)) / parts$d[kept], length(kept))
    cbind(1, directions * sqrt(min(1, (if (series) 0.09 else 2) / length(kept))), if (series) scale$at(levels))
  }
  offset_at <- function(levels) if (series) 1.5 * scale$at(levels) else 0 * levels
  regress <- function(w, S, gamma) variance_regression(n, S, n - drop(rowsum(row_leverages(m, w), m$g)), 0.01 * sum(w * S) / (length(m$y) - ncol(m$X)) / w,
                                                      features_at(group_means(m, m$X), levels), offset_at(levels), gamma)
  if (series) {
    w <- exp(-offset_at(levels))
    for (round in 1:3) {
      found <- regress(w, squares(m, wls(m, w)), NULL)
      w <- 1 / found$shrunk(max(4, found$gamma))
    }
  } else {
    found <- regress(fit$w, drop(rowsum(within$squares / within$shares, m$g)), if (!within$found && !any(lone)) fit$gamma)
  }
  c(found, list(series = series, features_at = features_at, offset_at = offset_at))
}

ranks <- function(m) sapply(grams(m), function(G) qr(G)$rank)
lone_groups <- function(m) sizes(m) == ranks(m) & drop(group_means(m, hat(m$X, intercept = FALSE))) > 0.28

corrected <- function(m, fit) {
  n <- sizes(m)
  G <- grams(m)
  w <- fit$w
  S <- squares(m, fit$beta)
  A <- weigh(G, w)
  q <- w * traces(solve(A), m)
  rank <- ranks(m)
  own <- (q / rank)^2

  # The feedback of each group's weight, faded where the group decides a coefficient.
  hats <- Map(function(one, weight) solve(A, weight * one), G, w)
  directed <- rank > 1 & sapply(hats, function(H) max(Re(eigen(H)$values)) > 1 - 1e-9)
  kappa <- ifelse(directed, fit$kappa / (1 - sapply(hats, function(H) sum(diag(H %*% H %*% H %*% H))) / n), fit$kappa * (1 - own) / (1 - (q / n)^2))
  C <- weigh(Map(function(one, H, fades) one - fades * one %*% H %*% H, G, hats, directed), w * kappa)
  within <- within_trend(m, fit)
  shared <- grams(list(X = m$X * sqrt(within$shares), g = m$g))
  if (within$found) C <- (C + weigh(shared, w * kappa)) / 2
  L <- lapply(w, `*`, solve(A - C))

  lone <- lone_groups(m)
  working <- working_variances(m, fit, within, lone)
  parts <- Map(function(l, one) l %*% one %*% t(l), L, shared)
  expected <- n - 2 * mapply(function(l, one) sum(diag(l %*% one)), L, shared) + traces(weigh(parts, working$variances), m) / working$variances
  borrowed <- q / n * (if (working$series) ifelse(n > rank, 0.5, 1) else (n == rank & any(lone)) * ifelse(lone, 1, 0.25))
  variances <- (1 - borrowed) * S / pmax(expected, (n - q) / 4) + borrowed * working$variances
  group_df <- (n - q)^2 / (n - 2 * q + q^2 / rank) * n / drop(rowsum(within$shares^2, m$g))
  if (working$series) group_df <- group_df + borrowed * pmax(0, working$df + 0.8 - group_df)

  df <- sapply(seq_len(ncol(m$X)), function(j) {
    u <- sapply(parts, function(part) part[j, j])
    share <- (1 - own) * u * working$variances / sum(u * working$variances) + own * u * variances / sum(u * variances)
    t <- fit$kappa * n / 2
    curvature <- max(0.5, 1 - weighted.mean(kappa, u / w))
    elasticity <- borrowed + (1 - borrowed) * (1 - 2 * t + 2 * (t * (1 - kappa) + kappa * (1 - t)) / curvature)
    max(1, min(length(m$y) - ncol(m$X), sum(share)^2 / sum((share * elasticity)^2 / group_df)))
  })
  list(V = weigh(parts, variances), df = df)
}

# In a new group, at a row of the design that lies among the fitted ones.
new_observation <- function(m, fit, row) {
  within <- within_trend(m, fit)
  working <- working_variances(m, fit, within, lone_groups(m))
  level <- sum(row * fit$beta)
  point <- drop(working$features_at(matrix(row, 1), level))
  uncertainty <- 0.8 * drop(point %*% working$covariance %*% point) + within$at(level)$uncertainty
  list(variance = exp(working$offset_at(level) + sum(point * working$slopes)) * within$at(level)$share, df = 1 / (1 / working$gamma + uncertainty / 2))
}
