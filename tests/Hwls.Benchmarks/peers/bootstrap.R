# The residual bootstrap of a power-of-mean fit by nlme. Prints microseconds a replicate, and the slope's error.
# Each refit starts at the fitted power, and skips the variance parameters' own covariance.
library(nlme)
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[1])
replicates <- as.integer(arguments[2])
refit <- function(rows, power) gls(y ~ x, rows, weights = varPower(power), method = "ML", control = glsControl(apVar = FALSE, tolerance = 1e-4, returnObject = TRUE))

fit <- refit(rows, 0)
power <- coef(fit$modelStruct$varStruct, unconstrained = FALSE)[[1]]
g <- fitted(fit)^power
pool <- resid(fit) / g
pool <- (pool - mean(pool)) * sqrt(sum(pool^2) / (nrow(rows) - 2) / mean((pool - mean(pool))^2))
set.seed(1)
seconds <- system.time(slopes <- replicate(replicates, {
  rows$y <- fitted(fit) + g * sample(pool, replace = TRUE)
  coef(refit(rows, power))[[2]]
}))[["elapsed"]]
cat(1e6 * seconds / replicates, sd(slopes))
