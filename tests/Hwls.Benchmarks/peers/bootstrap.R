# Bootstraps by nlme and lme4. Prints microseconds a replicate, and the second coefficient's error.
# Each refit starts at the fit, and skips whatever the coefficients do not need.
suppressMessages({library(nlme); library(lme4)})
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[1])
replicates <- as.integer(arguments[2])
set.seed(1)

# The residual bootstrap under a power of the mean.
resample <- function(refit, start) {
  fit <- refit(rows, 0.5, start)
  power <- coef(fit$modelStruct$varStruct, unconstrained = FALSE)[[1]]
  g <- fitted(fit)^power
  pool <- resid(fit) / g
  variance <- sum(pool^2) / (nrow(rows) - length(coef(fit)))
  pool <- (pool - mean(pool)) * sqrt(variance / mean((pool - mean(pool))^2))
  function() replicate(replicates, {
    rows$y <- as.vector(fitted(fit) + g * sample(pool, replace = TRUE))
    tryCatch(coef(refit(rows, power, coef(fit)))[[2]], error = function(e) NA)
  })
}

by_bootMer <- function(formula) {
  fit <- suppressMessages(lmer(formula, rows, control = lmerControl(calc.derivs = FALSE)))
  function() suppressMessages(bootMer(fit, fixef, replicates))$t[, 2]
}

run <- switch(arguments[3],
  gls = resample(function(rows, power, start) {
    gls(y ~ x, rows, weights = varPower(power), method = "ML", control = glsControl(apVar = FALSE, tolerance = 1e-4, returnObject = TRUE))
  }, NULL),
  gnls = resample(function(rows, power, start) {
    gnls(y ~ bottom + (top - bottom) / (1 + (ec50 / x)^slope), rows, start = start, weights = varPower(power),
         control = gnlsControl(apVar = FALSE, tolerance = 1e-4, nlsTol = 0.01, returnObject = TRUE))
  }, c(bottom = 0.2, top = 3, ec50 = 40, slope = 1.1)),
  bootMer = by_bootMer(y ~ x + (1 | day)),
  "bootMer-slopes" = by_bootMer(y ~ x + (x | day))
)
seconds <- system.time(draws <- suppressWarnings(run()))[["elapsed"]]
cat(1e6 * seconds / replicates, sd(draws, na.rm = TRUE))
