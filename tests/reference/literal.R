# The estimators as docs/methods.md defines them, with dense matrices and no thought for speed.
# A model is list(X, y, g), with g the group of each row, numbered from 1.

sizes <- function(m) as.vector(table(m$g))
grams <- function(m) lapply(seq_along(sizes(m)), function(i) crossprod(m$X[m$g == i, , drop = FALSE]))
weigh <- function(matrices, w) Reduce(`+`, Map(`*`, matrices, w))
traces <- function(B, m) sapply(grams(m), function(G) sum(B * t(G)))
wls <- function(m, w = rep(1, max(m$g))) lm.wfit(m$X, m$y, w[m$g])$coefficients
squares <- function(m, beta) as.vector(rowsum((m$y - m$X %*% beta)^2, m$g))
group_means <- function(m, values) rowsum(values, m$g) / sizes(m)
log_mean <- function(a) digamma(a / 2) - log(a / 2)
log_variance <- function(a) trigamma(a / 2)

empirical_bayes <- function(m, U = function(beta) NULL, updates = 3, bounds = c(1, 10), passes = 500, steadied = FALSE) {
  n <- sizes(m)
  w <- 1
  beta <- wls(m)
  for (pass in seq_len(passes)) {
    S <- squares(m, beta)
    if (pass <= updates) {
      steadying <- n * (ncol(m$X) / sum(n))^2 * sum(w * S) / (sum(n) - ncol(m$X)) / w
      z <- log(S / n + pmax(1e-4 * median(S / n), steadied * steadying)) - log_mean(n)
      prior <- lm(z ~ 0 + cbind(rep(1, length(n)), U(beta)))
      excess <- (sum(resid(prior)^2) - sum((1 - hatvalues(prior)) * log_variance(n))) / prior$df.residual
      gamma <- if (excess <= log_variance(bounds[2])) bounds[2] else if (excess >= log_variance(bounds[1])) bounds[1] else
        uniroot(function(a) log_variance(a) - excess, bounds, tol = 1e-13)$root
      tau <- exp(unname(fitted(prior)) + log_mean(gamma))
    }
    w <- (n + gamma) / (S + gamma * tau)
    beta <- wls(m, w)
  }
  S <- squares(m, beta)
  list(beta = beta, w = w, gamma = gamma, tau = tau, kappa = 2 * S / n / (S + gamma * tau))
}

# Hooper's L_i for weights that are a fixed point.
fixed_point_influence <- function(m, fit) lapply(fit$w, `*`, solve(weigh(grams(m), fit$w * (1 - fit$kappa))))

# Weights 1/estimate, renewed from OLS. The estimate and its slope in S_i are those of the weighted model.
stepwise <- function(m, steps, estimate = function(m) squares(m, wls(m)) / sizes(m), slope = function(m) 1 / sizes(m)) {
  G <- grams(m)
  w <- rep(1, length(G))
  L <- lapply(w, `*`, solve(weigh(G, w)))
  for (step in seq_len(steps)) {
    scaled <- list(X = m$X * sqrt(w[m$g]), y = m$y * sqrt(w[m$g]), g = m$g)
    kappa <- 2 * squares(scaled, wls(scaled)) / sizes(m) * slope(scaled) / estimate(scaled)
    w <- w / estimate(scaled)
    L <- Map(function(own, before) solve(weigh(G, w), own * diag(ncol(m$X)) + weigh(G, kappa * w) %*% before), w, L)
  }
  list(beta = wls(m, w), w = w, L = L)
}

sandwich_of <- function(m, L, variances) weigh(Map(function(l, G) l %*% G %*% t(l), L, grams(m)), variances)
asymptotic <- function(m, fit, L = fit$L) sandwich_of(m, L, squares(m, fit$beta) / sizes(m))

jackknife <- function(m, estimator) {
  k <- max(m$g)
  refits <- sapply(seq_len(k), function(i) estimator(list(X = m$X[m$g != i, ], y = m$y[m$g != i], g = as.integer(factor(m$g[m$g != i])))))
  (k - 1)^2 / k * cov(t(refits))
}

adaptive <- function(m, loss, most = 10) {
  n <- sizes(m)
  part <- function(w) {
    bread <- solve(weigh(grams(m), w))
    h <- w[m$g] * rowSums((m$X %*% bread) * m$X) / n[m$g]
    bread %*% crossprod(m$X * as.vector(w[m$g] * (m$y - m$X %*% wls(m, w)) / sqrt(1 - h))) %*% bread
  }
  q <- 2 * mean(1 / n)
  after <- lapply(0:most, function(steps) {
    c <- (1 - q^steps) / (1 - q)
    (c^2 + 2 * c * q^steps) * part(stepwise(m, 1)$w) + q^(2 * steps) * part(rep(1, length(n)))
  })
  steps <- which.min(sapply(after, loss)) - 1
  list(steps = steps, beta = stepwise(m, steps)$beta, V = after[[steps + 1]])
}

# Shao's estimates, through the N by N hat matrix.
variance_estimates <- function(m, lambda = 1) {
  n <- sizes(m)
  H <- m$X %*% solve(crossprod(m$X), t(m$X))
  q <- as.vector(rowsum(diag(H), m$g))
  T <- unname(rowsum(t(rowsum(H^2, m$g)), m$g))
  S <- squares(m, wls(m))
  a <- S / (n - q)
  shrink <- lambda * q / n
  list(
    sample = sapply(seq_along(n), function(i) with(lm.fit(m$X[m$g == i, , drop = FALSE], m$y[m$g == i]), if (df.residual > 0) sum(residuals^2) / df.residual else NA)),
    `average-squared-residual` = S / n,
    minque = solve(diag(n - 2 * q) + T, S),
    `rebe-bootstrap` = (1 - shrink) * a + shrink * sum(S) / (length(m$y) - ncol(m$X)),
    `rebe-weighted` = (1 - shrink) * a + shrink * as.vector(T %*% a) / q,
    rebe_slope = (1 - shrink) / (n - q))
}

# Shao (2.3) for a common mean, by quadrature over it.
bayes_variances <- function(m, prior_df, prior_mean) {
  n <- sizes(m)
  alpha <- sapply(mean(m$y) + sd(m$y) * seq(-6, 6, length.out = 4001), function(mu) prior_df * prior_mean + squares(m, mu))
  log_density <- -colSums(((prior_df + n) / 2 + 1) * log(alpha))
  density <- exp(log_density - max(log_density))
  as.vector(alpha %*% density) / sum(density) / (prior_df + n)
}

# One step of pseudo-likelihood for a power of v.
power_of <- function(residuals, v) uniroot(function(theta) weighted.mean(log(v), residuals^2 / v^(2 * theta)) - mean(log(v)), c(-3, 3), tol = 1e-13)$root
