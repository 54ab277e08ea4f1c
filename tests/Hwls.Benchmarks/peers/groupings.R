# Prints lmer's time in seconds on a file's rows, already in memory, and its slope. A file that does not exist is first made of InstEval.
suppressMessages(library(lme4))
arguments <- commandArgs(trailingOnly = TRUE)
if (!file.exists(arguments[1])) write.csv(InstEval[c("s", "d", "service", "y")], arguments[1], row.names = FALSE, quote = FALSE)
rows <- read.csv(arguments[1])
rows[1:2] <- lapply(rows[1:2], factor)
seconds <- system.time(fit <- suppressWarnings(lmer(as.formula(arguments[2]), rows)))[["elapsed"]]
cat(seconds, format(fixef(fit)[[2]], digits = 12))
