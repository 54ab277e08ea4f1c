# Marginal means and term tests from emmeans, and covariance moderated as docs/intervals.md writes it. Part of make-cases.R.
library(emmeans)

set.seed(32)
cells <- expand.grid(a = c("p", "q", "r", "s"), b = c("u", "v", "w"), stringsAsFactors = FALSE)
layout <- cells[rep(1:12, c(3, 2, 5, 4, 2, 6, 3, 3, 4, 5, 2, 3)), ]
layout$x <- round(runif(42, 1, 9), 1)
layout$day <- sample(rep(1:6, 7))
layout$y <- round(20 + match(layout$a, letters) %% 3 + 0.4 * layout$x + rnorm(6)[layout$day] + rnorm(42) * ifelse(layout$a == "q", 2, 0.6), 2)
tables$layout <- layout

means_of <- function(grid) with(confint(grid), list(`means.*.estimate` = emmean, `means.*.standardError` = SE, `means.*.lower` = lower.CL))
# emmeans takes each later level from an earlier one.
pairs_of <- function(grid, adjust) with(summary(pairs(grid), adjust = adjust, infer = TRUE), list(`contrasts.*.estimate` = -estimate, `contrasts.*.pValue` = p.value, `contrasts.*.lower` = -upper.CL))

model <- lm(y ~ a * b + x, layout)
for (adjust in c("family", "holm", "none")) {
  grid <- emmeans(model, ~ a | b, at = list(x = 3))
  add(paste("pairs within levels,", adjust), "layout", classical("y ~ a * b + x", means = list(of = I("a"), by = I("b"), at = list(x = 3), compare = "pairs", adjust = adjust)),
      c(means_of(grid), pairs_of(grid, sub("family", "tukey", adjust))), 1e-4)
}
for (formula in c("y ~ a * b + x", "y ~ a * x + b", "y ~ 0 + a + b + log(x)", "y ~ b + a:b")) {
  grid <- suppressMessages(emmeans(lm(as.formula(formula), layout), ~ b, nesting = NULL))
  add(paste("means of", formula), "layout", classical(formula, references = list(a = "r"), means = list(of = I("b"), compare = "pairs")), c(means_of(grid), pairs_of(grid, "tukey")), 1e-4)
}
for (formula in c("y ~ a * b + x", "y ~ a * x + b")) {
  summed <- lm(as.formula(formula), transform(layout, x = x - mean(x)), contrasts = list(a = "contr.sum", b = "contr.sum"))
  dropped <- drop1(summed, . ~ ., test = "F")[-1, ]
  add(paste("terms of", formula), "layout", classical(formula, references = list(b = "w"), include = I("terms")),
      list(`terms.*.name` = rownames(dropped), `terms.*.statistic` = dropped$`F value`, `terms.*.pValue` = dropped$`Pr(>F)`))
}
grid <- emmeans(lm(log(y) ~ a + b, layout), ~ a)
ratios <- confint(pairs(grid), type = "response")
add("ratios", "layout", classical("log(y) ~ a + b", means = list(of = I("a"), compare = "pairs")),
    list(`means.*.original.upper` = confint(grid, type = "response")$upper.CL, `contrasts.*.original.lower` = 1 / ratios$upper.CL), 1e-5)
grid <- emmeans(lmerTest::lmer(y ~ a + x + (1 | day), layout), ~ a, lmer.df = "satterthwaite")
add("pairs with effects", "layout", classical("y ~ a + x + (1 | day)", means = list(of = I("a"), compare = "pairs")), c(means_of(grid), pairs_of(grid, "tukey")), 1e-3)

# One factor, with a variance for each level.
size <- as.vector(table(layout$a))
own <- as.vector(tapply(layout$y, layout$a, var))
later <- combn(4, 2)[2, ]
earlier <- combn(4, 2)[1, ]
margins <- function(parts, df) list(`contrasts.*.df` = df, `contrasts.*.upper` = as.vector(tapply(layout$y, layout$a, mean) %*% (diag(4)[, later] - diag(4)[, earlier])) + qtukey(0.95, 4, df) * sqrt((parts[later] + parts[earlier]) / 2))
satterthwaite <- function(parts, df) (parts[later] + parts[earlier])^2 / (parts[later]^2 / df[later] + parts[earlier]^2 / df[earlier])
add("Games and Howell", "layout", list(formula = "y ~ a", estimator = list(method = "ols"), means = list(of = I("a"), compare = "pairs")), margins(own / size, satterthwaite(own / size, size - 1)), 1e-4)

d <- size - 1
kept <- pmin(1, own * d / qchisq(0.025, d) / mean(own))
mixing <- (diag(d) + outer(kept, rep(1 / 4, 4))) / size
moderated <- as.vector(mixing %*% own)
on_own <- (mixing / size)[later, ] + (mixing / size)[earlier, ]
parts <- moderated / size
shared_df <- (parts[later] + parts[earlier])^2 / as.vector(on_own^2 %*% (moderated^2 / d))
add("moderated", "layout", list(formula = "y ~ a", estimator = list(method = "auto"), means = list(of = I("a"), compare = "pairs")), margins(parts, pmin(shared_df, satterthwaite(parts, size))), 1e-4)
