# Each line of the input is a data set with our estimates. Prints our REML criterion less lmer's, and how far the df differ.
suppressMessages({library(lmerTest); library(jsonlite)})
for (line in readLines("stdin")) {
  fit <- fromJSON(line, simplifyDataFrame = FALSE)
  d <- data.frame(a = factor(fit$rows[, 1]), b = factor(fit$rows[, 2]), c = factor(fit$rows[, 3]), x = fit$rows[, 4], y = fit$y)
  peer <- suppressMessages(suppressWarnings(lmer(as.formula(fit$formula), d, control = lmerControl(check.nobs.vs.nRE = "ignore"))))
  X <- getME(peer, "X")
  V <- diag(fit$sigma^2, nrow(d))
  for (grouping in fit$groupings) {
    level <- interaction(d[strsplit(grouping$group, ":")[[1]]])
    Z <- cbind(1, d$x)[, seq_along(grouping$terms), drop = FALSE]
    D <- outer(grouping$standardDeviations, grouping$standardDeviations) * grouping$correlations
    V <- V + outer(level, level, "==") * (Z %*% D %*% t(Z))
  }
  root <- chol(V)
  whitened <- qr(backsolve(root, X, transpose = TRUE))
  ours <- 2 * sum(log(diag(root))) + 2 * sum(log(abs(diag(qr.R(whitened))))) +
    sum(qr.resid(whitened, backsolve(root, d$y, transpose = TRUE))^2) + (nrow(X) - ncol(X)) * log(2 * pi)
  cat(ours - REMLcrit(peer), max(abs(fit$df / coef(summary(peer))[, "df"] - 1)), "\n")
}
