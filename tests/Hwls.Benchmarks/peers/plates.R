# Prints the least seconds that nlme takes for a logistic with three effects by plate, and then its ec50.
library(nlme)
wells <- read.csv(commandArgs(trailingOnly = TRUE)[1])
fit <- function() nlme(y ~ bottom + (top - bottom) / (1 + exp(slope * (middle - log(x)))), wells, fixed = bottom + top + middle + slope ~ 1,
                       random = list(plate = pdDiag(bottom + top + middle ~ 1)), start = c(0.1, 2.4, log(18), 1.1))
cat(min(replicate(5, system.time(fit())[["elapsed"]])), exp(fixef(fit())[["middle"]]))
