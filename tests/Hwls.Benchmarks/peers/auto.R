# Prints the median milliseconds of nlme's lme on the assay, with a level, a slope and a variance for each day.
library(nlme)
assay <- read.csv(commandArgs(trailingOnly = TRUE)[1])
assay$day <- factor(assay$day)
control <- lmeControl(msMaxIter = 500, returnObject = TRUE)
time <- function(random) 1000 * median(replicate(9, system.time(suppressWarnings(
  lme(y ~ x, assay, random, weights = varIdent(form = ~ 1 | day), control = control)))[["elapsed"]]))
cat(time(~ 1 | day), time(~ x | day))
