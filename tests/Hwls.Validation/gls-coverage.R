# Reads lines of numbers: the true coefficients, the groups, x, and then one response to a line.
# Prints the share of fits that failed, and each coefficient's coverage among the rest.
library(nlme)
lines <- lapply(strsplit(readLines(file("stdin")), " "), as.numeric)
truth <- lines[[1]]
design <- data.frame(group = factor(lines[[2]]), x = lines[[3]])
formula <- list(y ~ 1, y ~ x, y ~ x + I(x^2))[[length(truth)]]

covers <- function(y) tryCatch({
  fit <- gls(formula, cbind(design, y = y), weights = varIdent(form = ~ 1 | group), control = glsControl(apVar = FALSE, msMaxIter = 200))
  ends <- intervals(fit, which = "coef")$coef
  ends[, "lower"] <= truth & truth <= ends[, "upper"]
}, error = function(e) rep(NA, length(truth)))

covered <- do.call(rbind, parallel::mclapply(lines[-(1:3)], covers))
cat(mean(is.na(covered[, 1])), colMeans(covered, na.rm = TRUE))
