# Prints lmer's best time in seconds on the file's rows, already in memory, and its slope.
suppressMessages(library(lme4))
rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
rows$g <- factor(rows$g)
seconds <- replicate(2, system.time(fit <<- suppressWarnings(lmer(y ~ x + (x | g), rows)))[["elapsed"]])
cat(min(seconds), format(fixef(fit)[["x"]], digits = 12))
