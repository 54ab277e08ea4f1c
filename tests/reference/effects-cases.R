# The cases of group effects, cluster errors, known errors and averaged variance functions. make-cases.R sources this.
suppressMessages({library(lme4); library(metafor); library(clubSandwich)})
source("effects.R")
source("averaged.R")

set.seed(2)
days <- transform(mixed, site = c("p", "q", "r")[lab %% 3 + 1], x = round(runif(nrow(mixed), 1, 9), 2), u = round(1 / sqrt(w), 2))
days$y <- with(days, round(3 + rnorm(12, 0, 3)[lab] + (2 + rnorm(12)[lab]) * x + z / 5 + rnorm(nrow(days)) * sqrt(x) / 5 * exp(rnorm(12))[lab], 3))
tables$days <- days
exact <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-11), calc.derivs = FALSE)
deviations <- function(model) unlist(lapply(VarCorr(model), attr, "stddev"))

for (formula in c("y ~ x + (1 | lab)", "y ~ x + z + site + (x | lab)", "y ~ x + (0 + x | lab)", "y ~ x + (x || lab)", "y ~ (1 | lab) + x + (0 + x | lab) - 1",
                  "y ~ z + (x | lab)", "y ~ x + (log(x) | lab)", "y ~ (1 | lab)")) {
  model <- lmer(as.formula(formula), days, control = exact)
  add(formula, "days", classical(formula), fitted_as(fixef(model), as.matrix(vcov(model)), groupEffects.standardDeviations = deviations(model), varianceModel.sigma = sigma(model)), 1e-4)
}
model <- lmer(y ~ x + (x | lab), days, weights = w, control = exact)
new <- data.frame(x = c(2, 7, 7), lab = c(3, 8, 99))
between <- mean(rowSums((cbind(1, days$x) %*% VarCorr(model)$lab) * cbind(1, days$x)))
add("effects, rows and predictions with known weights", "days", classical("y ~ x + (x | lab)", weights = "w", include = I("rows"), predict = list(data = new)),
    list(`groups.*.effects` = t(ranef(model)$lab), groupEffects.correlations.0.1 = attr(VarCorr(model)$lab, "correlation")[1, 2], `rows.*.fitted` = fitted(model),
         groupEffects.shareBetween = between / (between + mean(sigma(model)^2 / days$w)), `predictions.*.estimate` = predict(model, new, allow.new.levels = TRUE)), 1e-4)
model <- lmer(y ~ x + (x | lab), days, control = exact)
add("leverages with effects", "days", classical("y ~ x + (x | lab)", include = I("rows")), list(`rows.*.leverage` = hatvalues(model)), 1e-4)
refits <- t(sapply(1:12, function(left) fixef(lmer(y ~ x + (x | lab), subset(days, lab != left), control = exact))))
add("the jackknife with effects", "days", modifyList(classical("y ~ x + (x | lab)"), list(covariance = "jackknife")), fitted_as(fixef(model), cov(refits) * 11^2 / 12), 1e-4)

# Groups that differ less than chance would have them, and slopes that follow the levels exactly.
tables$flat <- transform(days, y = y - 0.9 * ave(y, lab))
add("a variance of 0", "flat", classical("y ~ 1 + (1 | lab)"), fitted_as(mean(tables$flat$y), matrix(var(tables$flat$y) / nrow(days)), groupEffects.standardDeviations = 0), 1e-9)
tables$fan <- transform(days, y = round((1 + lab / 6) * (2 + x) + resid(lm(z ~ factor(lab) * x)), 6))
model <- suppressMessages(lmer(y ~ x + (x | lab), tables$fan, control = exact))
add("a correlation of 1", "fan", classical("y ~ x + (x | lab)"), fitted_as(fixef(model), groupEffects.standardDeviations = deviations(model), groupEffects.correlations.0.1 = 1), 1e-4)

for (each in list(list("power", varPower(form = ~ x)), list("exponential", varExp(form = ~ x)))) {
  model <- lme(y ~ x + z, days, ~ x | lab, weights = each[[2]], control = lmeControl(opt = "optim", msTol = 1e-14, msMaxIter = 2000, niterEM = 200))
  add(paste("lme with", each[[1]]), "days", list(formula = "y ~ x + z + (x | lab)", covariance = "model", estimator = list(method = "gls", varianceFunction = each[[1]], of = "x")),
      fitted_as(fixef(model), vcov(model), varianceModel.sigma = sigma(model)), 1e-3)
}

# Errors by group. With a dummy for each group, I - H has no inverse.
for (formula in c("y ~ x + z + site", "y ~ x + z + factor(lab)")) {
  model <- lm(as.formula(formula), days)
  found <- coef_test(model, "CR2", cluster = days$lab)
  add(paste("cluster,", formula), "days", list(formula = formula, group = "lab", estimator = list(method = "ols"), covariance = "cluster", tests = list(both = c("x = 0", "z = 0"))),
      list(`coefficients.*.standardError` = found$SE, `coefficients.*.df` = found$df_Satt, tests.0.pValue = Wald_test(model, constrain_zero(2:3), "CR2", cluster = days$lab)$p_val))
}

# The default method with effects: its variances within groups literally, D from metafor, and the errors from dense matrices.
rows <- list(X = model.matrix(~ x + site, days), Z = cbind(1, days$x), y = days$y, g = days$lab)
prior <- moderated_variances(rows)
within <- prior$variances[days$lab]
D <- rma.mv(y, within, mods = ~ x + site, random = ~ x | lab, struct = "GEN", data = days, control = list(rel.tol = 1e-12, optimizer = "optim", optmethod = "BFGS", reltol = 1e-14))$G
stopifnot(abs(cov2cor(D)[1, 2]) < 0.99, prior$gamma < 10)
cluster <- dense_cluster(rows, dense_effects(rows, D, within))
corrected <- dense_corrected(rows, D, within)
add("moderated variances with effects", "days", list(formula = "y ~ x + site + (x | lab)", covariance = "cluster"),
    fitted_as(corrected$beta, cluster$V, `coefficients.*.df` = cluster$df, `groups.*.variance` = prior$variances, varianceModel.gamma = prior$gamma, groupEffects.standardDeviations = sqrt(diag(D))), 1e-4)
add("corrected with effects", "days", list(formula = "y ~ x + site + (x | lab)"), fitted_as(corrected$beta, corrected$V, `coefficients.*.df` = corrected$df), 1e-4)
add("cautious with effects", "days", list(formula = "y ~ x + site + (x | lab)", covariance = "cautious"),
    fitted_as(corrected$beta, dense_cautious(rows, D, within), `coefficients.*.df` = corrected$df), 1e-4)

# Known standard errors, with a moderator.
tables$results <- days[!duplicated(days$lab), ]
for (method in list(c("reml", "REML"), c("paule-mandel", "PM"), c("dersimonian-laird", "DL"))) {
  model <- rma(y, sei = u, mods = ~ x, data = tables$results, method = method[2], control = list(tol = 1e-12, threshold = 1e-12))
  add(method[1], "results", list(formula = "y ~ x + (1 | lab)", standardErrors = "u", effectsMethod = method[1], covariance = "model"),
      fitted_as(coef(model), vcov(model), groupEffects.standardDeviations = sqrt(model$tau2), `groups.*.effects` = ranef(model)$pred), 1e-5)
}
model <- rma(y, sei = u, mods = ~ x, data = tables$results, method = "FE")
add("known errors without effects", "results", list(formula = "y ~ x", standardErrors = "u"),
    fitted_as(coef(model), vcov(model), `coefficients.*.lower` = model$ci.lb, diagnostics.consistency.statistic = model$QE))

tables$unreplicated <- standards[!duplicated(standards$x), ]
tables$even <- data.frame(x = 1:8, y = c(1.132, 2.071, 3.214, 3.958, 5.187, 6.003, 7.291, 7.962))
for (table in c("standards", "unreplicated", "even")) {
  found <- averaged_line(tables[[table]])
  for (level in c(0.8, 0.95, 0.999)) {
    add(paste("auto,", table, level), table, list(formula = "y ~ x", estimator = list(method = "auto"), level = level, include = I("rows"), predict = list(data = list(x = I(tail(tables[[table]]$x, 1))))),
        fitted_as(found$beta, found$V, `rows.*.weight` = found$weights, `coefficients.*.upper` = found$upper(level), coefficients.0.pValue = found$p,
                  predictions.0.predictionUpper = found$prediction_upper(level)), 1e-4)
  }
}

set.seed(3)
for (each in list(list("even_days", 1:7), list("uneven_days", c(0, 10, 25, 30, 60, 100)), list("series_days", c(1, 3, 10, 30, 100, 300)))) {
  runs <- expand.grid(x = each[[2]], day = 1:9)
  size <- with(runs, 0.2 + x / max(x))
  runs$y <- with(runs, round(rnorm(9)[day] + (1 + rnorm(9, 0, 3 / max(x))[day]) * x + rnorm(nrow(runs)) * size * exp(rnorm(9, 0, 0.5))[day] / 2, 4))
  tables[[each[[1]]]] <- runs
  found <- dense_auto(list(X = cbind(1, runs$x), Z = cbind(1, runs$x), y = runs$y, g = runs$day), runs$x)
  add(paste("auto,", each[[1]]), each[[1]], list(formula = "y ~ x", group = "day", estimator = list(method = "auto")),
      fitted_as(found$beta, found$V, `coefficients.*.df` = found$df, varianceModel.parameters.trend = found$theta), 1e-4)
}

model <- rma(y, sei = u, mods = ~ x, data = tables$results, control = list(threshold = 1e-12))
limits <- confint(model, level = 90, control = list(tol = 1e-12, tau2.max = 1e5))$random["tau", ]
add("heterogeneity", "results", list(formula = "y ~ x + (1 | lab)", standardErrors = "u", level = 0.9),
    list(heterogeneity.q = model$QE, heterogeneity.iSquared = model$I2 / 100, heterogeneity.tauLower = limits[["ci.lb"]], heterogeneity.tauUpper = limits[["ci.ub"]]), 1e-5)
