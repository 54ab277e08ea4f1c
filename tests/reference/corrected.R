# Covariance `corrected` and a new observation's variance, by the equations of docs/intervals.md.

# (1)
trend_scale <- function(levels) {
  ends <- range(levels)
  if (diff(ends) < 1e-12 * max(abs(ends))) return(list(s = 0, at = function(level) 0 * level))
  gaps <- abs(median(unique(signif(levels, 10))) - ends)
  s <- min(2 * log(max(gaps) / min(gaps)), 14)
  if (s < 1e-5) return(list(s = 0, at = function(level) (level - ends[1]) / diff(ends)))
  list(s = s, at = function(level) log1p(expm1(s) * abs(level - ends[which.min(gaps)]) / diff(ends)) / s)
}

by_group <- function(m, values) drop(rowsum(values, m$g))
row_leverages <- function(m, w) hat(m$X * sqrt(w[m$g]), intercept = FALSE)
ranks <- function(m) sapply(grams(m), function(G) qr(G)$rank)
peak <- function(f, around) optimize(f, around + c(-25, 25), maximum = TRUE, tol = 1e-10)

# (6)
with_doubt <- function(df, U) mapply(function(one, u) uniroot(function(nu) 2 / nu + 2 / nu^2 - 2 / one - 2 / one^2 - u, c(1e-3, 1e6), tol = 1e-12)$root, df, U)

working_variances <- function(m, levels, weighted = FALSE) {
  scale <- trend_scale(levels)
  t <- scale$at(levels)
  s <- if (weighted) 0 else scale$s
  Q_at <- function(theta) by_group(m, r2 * exp(-theta * t))
  # (3)
  loglik <- function(log_tau, theta, gamma) {
    sum(lgamma((d + gamma) / 2) - lgamma(gamma / 2) - d / 2 * (log(gamma) + log_tau) - (d + gamma) / 2 * log1p(Q_at(theta) / gamma / exp(log_tau))) - theta / 2 * sum(kept * t)
  }
  best_tau <- function(theta, gamma) peak(function(log_tau) loglik(log_tau, theta, gamma), log(sum(Q_at(theta)) / sum(d)))
  best_theta <- function(gamma) peak(function(theta) best_tau(theta, gamma)$objective - (theta - 1.5 * s)^2 / (s^2 + 4) / 2, 0)$maximum

  w <- exp(-1.5 * s * t)
  for (round in 1:3) {
    r2 <- lm.wfit(m$X, m$y, w)$residuals^2
    kept <- 1 - hat(m$X * sqrt(w), intercept = FALSE)
    d <- by_group(m, kept)
    theta <- best_theta(4)
    w <- exp(-theta * t) * ((d + 4) / (Q_at(theta) + 4 * exp(best_tau(theta, 4)$maximum)))[m$g] # (4)
  }
  evidence <- sapply(2^(0:4), function(gamma) {
    best <- best_tau(theta, gamma)
    own <- Q_at(theta) / (Q_at(theta) + gamma * exp(best$maximum))
    best$objective - log(sum((d + gamma) * own * (1 - own)) / 2) / 2
  })
  gamma <- 2^weighted.mean(0:4, exp(evidence - max(evidence)))
  theta <- best_theta(gamma)
  tau <- exp(best_tau(theta, gamma)$maximum)
  Q <- Q_at(theta)

  # (5)
  centre <- by_group(m, kept * t) / d
  a <- d * gamma / (2 * (d + gamma + 2))
  within <- sum(by_group(m, kept * (t - centre[m$g])^2) * (d + gamma) / (2 * (d + gamma + 2)))
  spread <- solve(crossprod(cbind(1, centre) * sqrt(a)) + diag(c(0, within + 1 / (s^2 + 4))))
  prior_df <- function(t) with_doubt(gamma, rowSums((cbind(1, t) %*% spread) * cbind(1, t)))

  # (7)
  z <- drop(group_means(m, exp(theta * t)))
  kernel <- rowsum(t(rowsum(tcrossprod(qr.Q(qr(m$X / sqrt(z[m$g]))))^2, m$g)), m$g)
  q <- by_group(m, row_leverages(m, 1 / z))
  rho <- drop(kernel %*% ((d + gamma) * Q / (Q + gamma * tau) - d)) / 2 / (drop(kernel %*% a) + q^2 / ranks(m) / 4)

  # (8)
  gammas <- ifelse(q > ranks(m) - 1e-9, 0, prior_df(drop(group_means(m, t))))
  list(omega = z * (Q + gammas * tau * exp(rho)) / (d + gammas), df = d + gammas, shares = exp(theta * t) / z[m$g],
       of_new = function(level) list(variance = tau * exp(theta * scale$at(level)), df = prior_df(scale$at(level))))
}

corrected <- function(m, fit, working = working_variances(m, drop(m$X %*% fit$beta))) {
  n <- sizes(m)
  G <- grams(m)
  w <- fit$w
  A <- weigh(G, w)
  q <- w * traces(solve(A), m)
  h <- q / n
  shared <- grams(list(X = m$X * sqrt(working$shares), g = m$g))

  # (9)
  hats <- Map(function(one, weight) solve(A, weight * one), G, w)
  owns <- ranks(m) > 1 & sapply(hats, function(H) max(Re(eigen(H)$values)) > 1 - 1e-9)
  kappa <- fit$kappa * ifelse(owns, 1 / (1 - sapply(hats, function(H) sum(diag(H %*% H %*% H %*% H))) / n), (1 - (q / ranks(m))^2) / (1 - h^2))
  faded <- Map(function(one, H, fades) one - fades * one %*% H %*% H, G, hats, owns)
  L <- lapply(w, `*`, solve(A - (weigh(faded, w * kappa) + weigh(shared, w * kappa)) / 2))
  P <- Map(function(l, one) l %*% one %*% t(l), L, shared)

  # (10) to (12)
  E <- n - 2 * mapply(function(l, one) sum(diag(l %*% one)), L, shared) + traces(weigh(P, working$omega), m) / working$omega
  V <- weigh(P, (1 - h) * squares(m, fit$beta) / pmax(E, (n - q) / 4) + h * working$omega)
  f <- (n - q) * n / by_group(m, working$shares^2)
  nu <- f + h * q / ranks(m) * (working$df - f)

  # (13) and (14)
  df <- sapply(seq_len(ncol(m$X)), function(j) {
    u <- sapply(P, function(part) part[j, j])
    k <- fit$kappa * n / 2
    K <- max(0.5, 1 - weighted.mean(kappa, u / w))
    eta <- h + (1 - h) * (1 - 2 * k + 2 * (k * (1 - kappa) + kappa * (1 - k)) / K)
    max(1, min(length(m$y) - ncol(m$X), sum(u * working$omega)^2 / sum((u * working$omega * eta)^2 / nu)))
  })
  list(V = V, df = df)
}

# In a new group, at a row of the design that lies among the fitted ones.
new_observation <- function(m, fit, row) working_variances(m, drop(m$X %*% fit$beta))$of_new(sum(row * fit$beta))
