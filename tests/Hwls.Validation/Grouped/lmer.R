# Reads a formula, and then one table to a line as JSON columns.
# For each prints lmer's estimates and the ends of their 95% intervals on Satterthwaite's df, or NaN if the fit fails.
suppressMessages({library(jsonlite); library(lmerTest)})
lines <- readLines(file("stdin"))
formula <- as.formula(lines[1])

describe <- function(line) tryCatch({
  table <- as.data.frame(fromJSON(line))
  table[] <- lapply(table, function(column) if (is.character(column)) factor(column, sort(unique(column), method = "radix")) else column)
  found <- coef(summary(suppressWarnings(suppressMessages(lmer(formula, table, control = lmerControl(calc.derivs = FALSE))))))
  margin <- qt(0.975, found[, "df"]) * found[, "Std. Error"]
  paste(sub("NA|-?Inf", "NaN", c(found[, 1], found[, 1] - margin, found[, 1] + margin)), collapse = " ")
}, error = function(e) "NaN")

writeLines(unlist(parallel::mclapply(lines[-1], describe)))
