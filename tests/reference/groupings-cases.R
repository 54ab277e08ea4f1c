# The cases of nested and crossed groupings. make-cases.R sources this.
source("groupings.R")

set.seed(4)
trial <- expand.grid(rep = 1:4, day = 1:4, site = 1:7)
trial <- transform(trial, x = round(runif(nrow(trial), 1, 9), 2), lot = sample(5, nrow(trial), TRUE), kind = c("a", "b")[rep %% 2 + 1], w = rep, u = round(0.5 + rep / 4, 2))
trial$y <- with(trial, round(5 + rnorm(7, 0, 2)[site] + rnorm(4, 0, 2)[day] + rnorm(28)[4 * site + day - 4] + rnorm(5, 0, 1.5)[lot] + (1 + rnorm(7, 0, 0.4)[site]) * x +
                              rnorm(nrow(trial)) * exp(rnorm(7, 0, 0.6))[site], 3))
tables$trial <- trial <- trial[-sample(nrow(trial), 14), ]
trial$cell <- paste(trial$site, trial$day)

for (formula in c("y ~ x + (1 | site)", "y ~ x + kind + (x | site)", "y ~ x + (1 | site/day)", "y ~ x + (1 | site:day)", "y ~ x + (1 | site) + (1 | day) + (1 | site:day)",
                  "y ~ x + kind + (x | site) + (1 | lot)", "y ~ x + (1 | lot) + (x || site) + (1 | site:day)")) {
  model <- lmerTest::lmer(as.formula(formula), trial, weights = w, control = exact)
  add(paste("lmerTest,", formula), "trial", classical(formula, weights = "w", include = I("rows")),
      fitted_as(fixef(model), as.matrix(vcov(model)), `coefficients.*.df` = coef(summary(model))[, "df"], varianceModel.sigma = sigma(model), `rows.*.fitted` = fitted(model)), 1e-4)
}

new <- data.frame(x = c(2, 7, 7, 4), site = c(3, 99, 3, 99), lot = c(2, 2, 99, 99))
model <- lmer(y ~ x + (x | site) + (1 | lot), trial, control = exact)
add("crossed effects, leverages and predictions", "trial", classical("y ~ x + (x | site) + (1 | lot)", include = c("rows", "effects"), predict = list(data = new)),
    list(`groups.*.effects` = t(ranef(model)$site), `groupings.1.levels.*.effects` = ranef(model)$lot[as.character(unique(trial$lot)), ], `rows.*.leverage` = hatvalues(model),
         groupings.0.correlations.0.1 = attr(VarCorr(model)$site, "correlation")[1, 2], `predictions.*.estimate` = predict(model, new, allow.new.levels = TRUE)), 1e-4)

model <- lme(y ~ x, trial, ~ 1 | site/day, weights = varExp(form = ~ x), control = lmeControl(opt = "optim", msTol = 1e-14, msMaxIter = 2000, niterEM = 200))
add("nested, with a variance function", "trial", list(formula = "y ~ x + (1 | site/day)", covariance = "model", estimator = list(method = "gls", varianceFunction = "exponential", of = "x")),
    fitted_as(fixef(model), vcov(model), varianceModel.sigma = sigma(model)), 1e-3)
model <- rma.mv(y, u^2, mods = ~ x, random = ~ 1 | site/day, data = trial, control = list(optimizer = "optim", optmethod = "BFGS", reltol = 1e-14))
add("nested, with known errors", "trial", list(formula = "y ~ x + (1 | site/day)", standardErrors = "u", covariance = "model"),
    fitted_as(coef(model), vcov(model), `groupings.*.standardDeviations` = sqrt(model$sigma2)), 1e-4)

model <- lmer(y ~ x + (1 | site/day), trial, control = exact)
nested <- classical("y ~ x + (1 | site/day)")
refits <- t(sapply(1:7, function(left) fixef(lmer(y ~ x + (1 | site/day), subset(trial, site != left), control = exact))))
add("nested, the jackknife", "trial", modifyList(nested, list(covariance = "jackknife", group = "kind")), fitted_as(fixef(model), cov(refits) * 6^2 / 7), 1e-4)

X <- cbind(1, trial$x)
same <- function(...) lapply(list(...), function(level) 1 * outer(level, level, "=="))
by_site <- function(fit) dense_cluster(list(X = X, g = trial$site), c(fit, list(same = same(trial$site)[[1]])))
for (method in c("ols", "empirical-bayes")) {
  prior <- if (method != "ols") moderated_by_cell(X, trial$y, trial$site, trial$cell)
  within <- if (method == "ols") rep(1, nrow(trial)) else prior$variances[trial$site]
  fit <- dense_groupings(X, trial$y, same(trial$site, trial$cell), within, known = method != "ols")
  add(paste("nested, corrected,", method), "trial", list(formula = "y ~ x + (1 | site/day)", estimator = list(method = method)),
      fitted_as(fit$beta, by_site(fit)$V + 2 * shift_variance(fit, variance_noise(fit, NULL, NULL)), `coefficients.*.df` = by_site(fit)$df), 1e-4)

  fit <- dense_groupings(X, trial$y, same(trial$site, trial$day, trial$cell), within, known = method != "ols")
  noise <- variance_noise(fit, trial$site, prior$df)
  add(paste("crossed, corrected,", method), "trial", list(formula = "y ~ x + (1 | site) + (1 | day) + (1 | site:day)", estimator = list(method = method)),
      fitted_as(fit$beta, fit$model + 2 * shift_variance(fit, noise), `coefficients.*.df` = crossed_df(fit, noise), `groupings.*.standardDeviations` = sqrt(fit$variances)), 1e-4)
}

kinds <- match(trial$kind, unique(trial$kind))
prior <- moderated_by_cell(X, trial$y, kinds, trial$site)
fit <- dense_groupings(X, trial$y, same(trial$site), prior$variances[kinds], known = TRUE)
add("variances by another column", "trial", list(formula = "y ~ x + (1 | site)", group = "kind", covariance = "cluster"),
    fitted_as(fit$beta, by_site(fit)$V, `coefficients.*.df` = by_site(fit)$df, `groups.*.variance` = prior$variances), 1e-4)
