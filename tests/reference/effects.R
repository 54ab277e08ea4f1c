# Random effects with dense matrices, by (19) to (26) of docs/intervals.md. `rows` has X, Z, y and g; D and the rows' variances are given.
dense_effects <- function(rows, D, within) {
  same <- outer(rows$g, rows$g, "==")
  V <- (rows$Z %*% D %*% t(rows$Z)) * same + diag(within)
  inverse <- solve(V)
  model <- solve(t(rows$X) %*% inverse %*% rows$X)
  beta <- drop(model %*% t(rows$X) %*% inverse %*% rows$y)
  list(same = same, V = V, inverse = inverse, model = model, beta = beta, r = drop(rows$y - rows$X %*% beta),
       P = inverse - inverse %*% rows$X %*% model %*% t(rows$X) %*% inverse)
}

matrix_power <- function(A, power) with(eigen(A, symmetric = TRUE), vectors %*% (ifelse(values > 1e-9, values^power, 0) * t(vectors)))

# Bell and McCaffrey on the whitened rows, with the N x N matrices that the service avoids.
dense_cluster <- function(rows, fit) {
  whiten <- matrix_power(fit$V, -1 / 2)
  X <- whiten %*% rows$X
  rest <- diag(nrow(X)) - X %*% fit$model %*% t(X)
  adjust <- matrix_power(rest * fit$same, -1 / 2)
  reach <- adjust %*% X %*% fit$model
  scores <- rowsum(reach * drop(whiten %*% fit$r), rows$g)
  df <- apply(reach, 2, function(u) {
    P <- rowsum(t(rowsum(rest * outer(u, u), rows$g)), rows$g)
    sum(diag(P))^2 / sum(P^2)
  })
  list(V = crossprod(scores), df = df)
}

# The derivatives of V in the entries of D.
changes_of <- function(rows) {
  pairs <- which(lower.tri(diag(ncol(rows$Z)), diag = TRUE), arr.ind = TRUE)
  lapply(seq_len(nrow(pairs)), function(e) {
    product <- outer(rows$Z[, pairs[e, 1]], rows$Z[, pairs[e, 2]])
    (if (pairs[e, 1] == pairs[e, 2]) product else product + t(product)) * outer(rows$g, rows$g, "==")
  })
}

information_of <- function(P, changes) {
  products <- lapply(changes, function(change) P %*% change)
  outer(seq_along(changes), seq_along(changes), Vectorize(function(e, f) sum(products[[e]] * t(products[[f]])))) / 2
}

# REML by Fisher scoring, for a D of full rank. Unless they are known, the variances within groups are given up to a factor.
dense_reml <- function(rows, within, known) {
  changes <- c(changes_of(rows), if (!known) list(diag(within)))
  D <- cov(t(sapply(split(seq_along(rows$y), rows$g), function(i) lm.wfit(rows$Z[i, ], rows$y[i], 1 / within[i])$coefficients)))
  entries <- c(D[lower.tri(D, diag = TRUE)], if (!known) with(own_regressions(rows, within), sum(S) / sum(d)))
  for (step in 1:300) {
    D[lower.tri(D, diag = TRUE)] <- head(entries, choose(ncol(D) + 1, 2))
    D[upper.tri(D)] <- t(D)[upper.tri(D)]
    R <- within * (if (known) 1 else tail(entries, 1))
    P <- dense_effects(rows, D, R)$P
    pull <- drop(P %*% rows$y)
    score <- sapply(changes, function(change) sum(pull * (change %*% pull)) - sum(P * change)) / 2
    information <- information_of(P, changes)
    units <- sqrt(diag(information))
    move <- solve(cov2cor(information), score / units) / units
    if (sum(move * score) < 1e-20) break
    entries <- entries + move
  }
  list(D = D, within = R)
}

# Covariance `corrected` where the variances within groups are known. `trend` has the two gains of (26).
dense_corrected <- function(rows, D, within, trend = list(moves = 0, prior = 0)) {
  fit <- dense_effects(rows, D, within)
  cluster <- dense_cluster(rows, fit)
  changes <- changes_of(rows)
  each <- seq_along(changes)
  spread <- solve(information_of(fit$P, changes), tol = 0)
  gain <- fit$model %*% t(rows$X) %*% fit$inverse
  pull <- drop(fit$inverse %*% fit$r)
  slopes <- sapply(changes, function(change) -gain %*% change %*% pull)
  scores <- sapply(changes, function(change) rowsum(pull * drop(change %*% pull) - rowSums(fit$P * change), rows$g) / 2)
  moves <- scores %*% spread %*% t(matrix(slopes, ncol = length(each))) + trend$moves
  noise <- Reduce(`+`, lapply(each, function(e) Reduce(`+`, lapply(each, function(f) spread[e, f] * gain %*% changes[[e]] %*% fit$P %*% changes[[f]] %*% t(gain)))))
  between <- diag(gain %*% (fit$V - diag(within)) %*% t(gain)) / diag(fit$model)
  df <- cluster$df * (1 - 0.75 * pmin(diag(noise) / diag(fit$model), 0.5))
  list(beta = fit$beta, V = cluster$V + crossprod(moves) + trend$prior, df = df / (1 + between * pmax(0, 1 - 4 / df)))
}

# Covariance `cautious`: `corrected`, raised to the model's, and then widened along the shift from OLS.
dense_cautious <- function(rows, D, within, ...) {
  root <- t(chol(dense_effects(rows, D, within)$model))
  corrected <- dense_corrected(rows, D, within, ...)
  relative <- eigen(solve(root, t(solve(root, corrected$V))), symmetric = TRUE)
  V <- root %*% relative$vectors %*% (pmax(relative$values, 1) * t(root %*% relative$vectors))
  shift <- corrected$beta - lm.fit(rows$X, rows$y)$coefficients
  V + outer(shift, shift) / (2 + sum(shift * solve(V, shift)))
}

own_regressions <- function(rows, g2) {
  own <- lapply(split(seq_along(rows$y), rows$g), function(i) lm.wfit(rows$X[i, , drop = FALSE], rows$y[i], 1 / g2[i]))
  list(S = sapply(own, function(fit) sum(fit$weights * fit$residuals^2)), d = sapply(own, function(fit) fit$df.residual))
}

# What `auto` runs on a line by day: `empirical-bayes` with a smooth `trend` of x, and covariance `cautious`.
dense_auto <- function(rows, x) {
  scale <- trend_scale(x)
  t <- scale$at(x)
  s <- scale$s
  fit_under <- function(log_g2) {
    own <- own_regressions(rows, exp(log_g2))
    w <- 1
    for (pass in 1:8) w <- (own$d + 4) / (own$S / (sum(w * own$S) / sum(own$d)) + 4) # (24)
    found <- dense_reml(rows, exp(log_g2) / w[rows$g], known = FALSE)
    P <- dense_effects(modifyList(rows, list(X = cbind(rows$X, (t - 0.5)^2, (t - 0.5)^3))), found$D, found$within)$P
    k <- found$within * diag(P)
    e <- found$within * drop(P %*% rows$y)^2
    list(beta = dense_effects(rows, found$D, found$within)$beta, D = found$D, o = k - e * sum(k) / sum(e))
  }
  theta <- uniroot(function(theta) sum(t * fit_under(theta * t)$o) + 2 * (theta - 1.5 * s) / (s^2 + 1), 1.5 * s + c(0, 1), extendInt = "upX", tol = 1e-10)$root # (25)
  stopifnot(abs(theta) < max(4, 2.5 * s))

  # (26)
  delta <- (t - mean(t)) / sqrt(sum((t - mean(t))^2) + 2 / (s^2 + 1))
  held <- fit_under(theta * t)
  above <- fit_under(theta * t + delta / 4)
  below <- fit_under(theta * t - delta / 4)
  b <- 2 * (above$beta - below$beta)
  g <- drop(rowsum(delta * held$o, rows$g))
  c0 <- 1 - sum(delta^2)
  c1 <- 2 * sum(delta * (above$o - below$o))
  curvature <- max(0.25, c0 + c1)
  trend <- list(moves = outer((mean(g) - g) * length(g) / curvature / (length(g) - 1), b), prior = outer(b, b) * ((sum(g) / max(0.25, c1))^2 + 2 * c0 / curvature^2))

  within <- moderated_variances(rows, exp(theta * t))$variances[rows$g] * exp(theta * t)
  D <- dense_reml(rows, within, known = TRUE)$D
  stopifnot(eigen(held$D)$values > 0, eigen(D)$values > 0)
  c(dense_corrected(rows, D, within, trend)[c("beta", "df")], list(V = dense_cautious(rows, D, within, trend), theta = theta))
}

# Each group's variance from the squares about its own regression, under Hooper's prior.
moderated_variances <- function(rows, g2 = rep(1, length(rows$y))) {
  S <- own_regressions(rows, g2)$S
  d <- own_regressions(rows, g2)$d
  mean_log <- function(a) digamma(a / 2) - log(a / 2)
  v <- (S / d)[d > 0]
  z <- log(v + 1e-4 * median(v)) - mean_log(d[d > 0])
  excess <- var(z) - mean(trigamma(d[d > 0] / 2))
  gamma <- if (excess <= trigamma(5)) 10 else if (excess >= trigamma(0.5)) 1 else uniroot(function(g) trigamma(g / 2) - excess, c(1, 10), tol = 1e-12)$root
  list(gamma = gamma, variances = (S + gamma * exp(mean(z) + mean_log(gamma))) / (d + gamma))
}
