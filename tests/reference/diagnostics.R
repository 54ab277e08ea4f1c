# The diagnostics' statistics, with dense matrices and R's own lm. It needs literal.R and corrected.R.

hat_matrix <- function(m, w = rep(1, max(m$g))) m$X %*% solve(crossprod(m$X, w[m$g] * m$X), t(w[m$g] * m$X))

# Bartlett's statistic on the OLS residuals, scaled to the chi-square that has its mean and variance.
equal_variances <- function(m) {
  n <- sizes(m)
  S <- squares(m, wls(m))
  ratio <- S / (n - as.vector(rowsum(diag(hat_matrix(m)), m$g))) / (sum(S) / (sum(n) - ncol(m$X)))
  mean <- sum(n) * log_mean(sum(n)) - sum(n * log_mean(n))
  variance <- sum(n^2 * log_variance(n)) - sum(n)^2 * log_variance(sum(n))
  statistic <- sum(n * (ratio - 1 - log(ratio))) * 2 * mean / variance
  df <- 2 * mean^2 / variance
  list(statistic = statistic, df = df, pValue = pchisq(statistic, df, lower.tail = FALSE))
}

# Each group's squares with and without a level of its own, after six passes under the prior of the scatter within groups.
group_shift <- function(m, w) {
  n <- sizes(m)
  within <- function(beta) as.vector(tapply(m$y - m$X %*% beta, m$g, function(r) sum((r - mean(r))^2)))
  beta <- wls(m, w)
  v <- within(beta) / (n - 1)
  z <- log(v + 1e-4 * median(v)) - log_mean(n - 1)
  excess <- min(max(var(z) - mean(log_variance(n - 1)), log_variance(4)), log_variance(1))
  gamma <- uniroot(function(a) log_variance(a) - excess, c(0.5, 5), tol = 1e-13)$root
  prior <- gamma * exp(mean(z) + log_mean(gamma))
  for (pass in 1:6) {
    w <- (n + gamma) / (squares(m, beta) + prior)
    beta <- wls(m, w)
  }
  expected <- digamma((n + gamma) / 2) - digamma((n + gamma - 1) / 2)
  statistic <- sum(log((squares(m, beta) + prior) / (within(beta) + prior)) / expected)
  H <- hat_matrix(m, w)
  df <- sum(sapply(seq_along(n), function(i) 1 - sum(H[m$g == i, m$g == i]) / n[i]))
  list(statistic = statistic, df = df, pValue = pf(statistic / df, df, sum(n - 1), lower.tail = FALSE))
}

# For evenly spread means: lm's slope between groups, against its own error and that at gamma = 1, and a score with its
# permutation variance within them.
variance_trend <- function(m, w) {
  n <- sizes(m)
  level <- as.vector(m$X %*% wls(m, w))
  s <- (m$y - level)^2 / (1 - diag(hat_matrix(m, w)))
  v <- as.vector(group_means(m, s))
  line <- lm(log(v + 1e-4 * median(v)) - log_mean(n) ~ group_means(m, level), weights = 1 / (log_variance(n) + log_variance(4)))
  influence <- solve(crossprod(model.matrix(line), weights(line) * model.matrix(line)), t(weights(line) * model.matrix(line)))[2, ]
  between <- min(coef(summary(line))[2, 4], 2 * pnorm(-abs(coef(line)[[2]]) / sqrt(sum(influence^2 * (log_variance(n) + log_variance(1))))))
  if (all(ranks(m) == 1)) return(list(between = coef(summary(line))[2, 3], pValue = between))
  x <- level - ave(level, m$g)
  y <- s / ave(s, m$g) - 1
  z <- sum(x * y) / sqrt(sum(rowsum(x^2, m$g) * rowsum(y^2, m$g) / (n - 1)))
  list(between = coef(summary(line))[2, 3], within = z, pValue = min(1, 2 * min(between, 2 * pnorm(-abs(z)))))
}

# Jiang's xi0 from the OLS residuals, and the sum of the weighted residuals' cubes over its error under random signs.
skewness <- function(m, fit) {
  n <- sizes(m)
  total <- fit$gamma + squares(m, wls(m)) / fit$tau
  pull <- as.vector(rowsum(m$y - m$X %*% wls(m), m$g)) / sqrt(fit$tau) / total
  xi0 <- sum((n + fit$gamma) * pull) / sum((n + fit$gamma) * (n / total - 2 * pull^2))
  cubes <- function(beta) {
    w <- (n + fit$gamma) / (squares(m, beta) + fit$gamma * fit$tau)
    as.vector(sqrt(w[m$g]) * (m$y - m$X %*% beta))^3
  }
  slope <- sapply(seq_along(fit$beta), function(j) {
    step <- 1e-6 * (seq_along(fit$beta) == j)
    sum(cubes(fit$beta + step) - cubes(fit$beta - step)) / 2e-6
  })
  pulls <- as.vector(m$X %*% solve(weigh(grams(m), fit$w * (1 - fit$kappa)), slope)) * fit$w[m$g] * as.vector(m$y - m$X %*% fit$beta)
  z <- sum(cubes(fit$beta)) / sqrt(sum((cubes(fit$beta) + pulls)^2))
  list(xi0 = xi0, pValue = 2 * pnorm(-abs(z)), bias.0 = xi0 * lm.wfit(m$X, sqrt(fit$tau)[m$g], 1 / fit$tau[m$g])$coefficients[[1]])
}
