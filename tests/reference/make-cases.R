# Writes cases.json: requests, with answers from R's own lm, sandwich, nlme, nls, lme4, metafor and clubSandwich, or else from the literal versions beside this file.
# Run it from this folder: Rscript make-cases.R
library(jsonlite)
library(nlme)
library(sandwich)
source("literal.R")
source("corrected.R")
source("diagnostics.R")

set.seed(1)
n <- c(3, 5, 4, 3, 6, 4, 3, 7, 4, 5, 3, 4)
mixed <- data.frame(lab = rep(seq_along(n), n), kind = rep_len(c("b", "a", "c"), sum(n)), z = round(rnorm(sum(n)), 2), w = round(runif(sum(n), 0.5, 3), 2))
mixed$x <- round(mixed$lab + runif(sum(n), 0, 4), 2)
mixed$y <- round(2 + 1.5 * mixed$x + mixed$z + rnorm(sum(n)) * mixed$x * 0.1 / sqrt(rchisq(12, 4) / 4)[mixed$lab], 3)
mixed$pair <- (seq_len(sum(n)) + 1) %/% 2
standards <- data.frame(x = rep(c(0.5, 1, 2, 5, 10, 20, 50, 100), each = 5), batch = rep(0:1, 20))
standards$y <- round(1 + 3 * standards$x + rnorm(40) * (0.3 + 0.06 * standards$x), 3)
tables <- list(assay = read.csv("../../examples/assay.csv"), mixed = mixed, standards = standards, logistic = as.data.frame(fromJSON("../../examples/fit-logistic.json")$data))

cases <- list()
add <- function(name, table, request, expect, tolerance = 1e-6, route = "/v1/fit") {
  cases[[length(cases) + 1]] <<- list(name = name, route = route, table = table, request = request, tolerance = tolerance, expect = lapply(expect, function(value) I(as.vector(value))))
}
fitted_as <- function(beta, V = NULL, ...) c(list(`coefficients.*.estimate` = beta), if (!is.null(V)) list(`coefficients.*.standardError` = sqrt(diag(V))), list(...))
classical <- function(formula, ...) list(formula = formula, estimator = list(method = "ols"), covariance = "model", ...)

# Formulas: R's names, order and coding.
for (formula in c("y ~ x * kind", "y ~ 0 + kind + x:kind", "y ~ kind:x + z - 1", "y ~ (x + z) * kind - z:kind", "log(y) ~ sqrt(x) + I(z^2) + I(x*z/10)", "y ~ poly(x, 3, raw=TRUE)",
                  "y ~ poly(x, 1, raw=TRUE) + abs(z)", "y ~ factor(lab) + x", "y ~ x:z + sin(pi*x/4) + atan(z) + log2(x)", "y ~ 1", "I(y/x) ~ exp(-x/10) + z:kind",
                  "y ~ (x + z + kind)^2", "y ~ (x + z + w)^3 - x:z", "y ~ I(x > 8) * z", "y ~ 0 + factor(x <= 6 | z > 1) + x", "y ~ factor(2 * pmin(lab, 3)) + tanh(z)", "y ~ x + x:(z >= 0)",
                  "y ~ pmax(x - 7, 0, z) + ifelse(!z > 0 & x != 5, log(x), -z)", "y ~ x + I(kind == 'a') + I(z * (kind %in% c('b', 'c'))) + I(lab %in% c(2, 5))")) {
  model <- lm(as.formula(formula), mixed)
  add(formula, "mixed", classical(formula), fitted_as(coef(model), vcov(model), `coefficients.*.name` = names(coef(model)), `coefficients.*.pValue` = coef(summary(model))[, 4]), 1e-9)
}
model <- lm(y ~ x + kind, transform(mixed, kind = relevel(factor(kind), "c")))
add("references", "mixed", classical("y ~ x + kind", references = list(kind = "c"), level = 0.9), fitted_as(coef(model), `coefficients.*.name` = names(coef(model)), `coefficients.*.lower` = confint(model, level = 0.9)[, 1]))

# Known weights.
model <- lm(y ~ x + z, mixed, weights = w)
for (type in c("hc0", "hc1", "hc2", "hc3")) {
  add(type, "mixed", modifyList(classical("y ~ x + z", weights = "w"), list(covariance = type)), fitted_as(coef(model), vcovHC(model, toupper(type))), 1e-9)
}
add("rows", "mixed", classical("y ~ x + z", weights = "w", group = "kind", include = I("rows")),
    list(`rows.*.fitted` = fitted(model), `rows.*.residual` = resid(model), `rows.*.leverage` = hatvalues(model), `rows.*.weight` = mixed$w / sigma(model)^2))
new <- data.frame(x = c(3, 9), z = c(0, 1), w = c(0.5, 2))
add("predict", "mixed", classical("y ~ x + z", weights = "w", predict = list(data = new)),
    list(`predictions.*.lower` = predict(model, new, interval = "confidence")[, 2], `predictions.*.predictionUpper` = predict(model, new, interval = "prediction", weights = new$w)[, 3]))
b <- coef(model)
gradient <- c(-1 / b[2], b[1] / b[2]^2, 0)
add("target and test", "mixed", classical("y ~ x + z", weights = "w", targets = list(root = "-`(Intercept)` / x"), tests = list(both = c("x = 1.5", "z = 1"))),
    list(`targets.*.standardError` = sqrt(gradient %*% vcov(model) %*% gradient), `tests.*.pValue` = anova(lm(I(y - 1.5 * x - z) ~ 1, mixed, weights = w), lm(I(y - 1.5 * x - z) ~ x + z, mixed, weights = w))$`Pr(>F)`[2]))

# With a mean for each of two groups, corrected has Welch's variance and degrees of freedom.
tables$two <- subset(mixed, lab %in% c(2, 8))
welch <- t.test(y ~ lab, tables$two)
add("welch", "two", list(formula = "y ~ factor(lab)", estimator = list(method = "ols")), list(`coefficients.1.standardError` = welch$stderr, `coefficients.1.df` = welch$parameter, `coefficients.1.pValue` = welch$p.value))

# With a mean for each of several, the joint test is Welch's analysis of variance, whichever level is the reference.
tables$five <- subset(mixed, n[lab] >= 4 & lab <= 9)
welch <- oneway.test(z ~ lab, tables$five)
for (reference in c(2, 8)) {
  others <- setdiff(unique(tables$five$lab), reference)
  add(paste("welch anova from", reference), "five", list(formula = "z ~ factor(lab)", references = list(lab = reference), tests = list(all = paste0("`factor(lab)", others, "` = 0"))),
      list(`tests.*.statistic` = welch$statistic, `tests.*.df2` = welch$parameter[2], `tests.*.pValue` = welch$p.value))
}

# The test of the shape, as lm and sandwich give its t statistic.
tables$bent <- transform(mixed, y = y + 0.3 * x^2)
square <- lm(y ~ x + I(x^2), tables$bent)
add("curvature", "bent", classical("y ~ x"), list(diagnostics.curvature.statistic = coef(square)[3] / sqrt(vcovHC(square, "HC3")[3, 3])))

# Calibration: where R's prediction limits meet the response.
for (formula in c("y ~ x", "y ~ 0 + x", "I(-y) ~ x", "y ~ x + I(x^2)", "y ~ x + batch")) {
  model <- lm(as.formula(formula), standards)
  response <- if (formula == "I(-y) ~ x") -100 else 100
  meets <- function(column) uniroot(function(x) predict(model, data.frame(x = x, batch = 1), interval = "prediction", weights = 2)[, column] - response, c(1, 100), tol = 1e-12)$root
  add(paste("calibrate", formula), "standards", classical(formula, calibrate = list(solveFor = "x", samples = list(list(responses = c(99, 101), data = list(batch = 1))))),
      list(`calibrations.*.estimate` = meets(1), `calibrations.*.lower` = min(meets(2), meets(3)), `calibrations.*.upper` = max(meets(2), meets(3))))
}

# Group methods.
m <- list(X = model.matrix(~ x + z, mixed), y = mixed$y, g = mixed$lab)
assay <- with(tables$assay, list(X = cbind(1, x), y = y, g = day))
by_lab <- function(..., covariance = "asymptotic") list(formula = "y ~ x + z", group = "lab", covariance = covariance, estimator = list(...))
bayes_case <- function(name, fit, ...) {
  add(name, "mixed", by_lab(method = "empirical-bayes", ...), fitted_as(fit$beta, asymptotic(m, fit, fixed_point_influence(m, fit)), varianceModel.gamma = fit$gamma, `groups.*.weight` = fit$w))
}
bayes_case("empirical-bayes", empirical_bayes(m))
bayes_case("power-of-mean", empirical_bayes(m, function(beta) log(group_means(m, m$X %*% beta))), varianceModel = "power-of-mean")
bayes_case("log-linear prior", empirical_bayes(m, function(beta) group_means(m, cbind(log(mixed$x), mixed$z))), varianceModel = "log-linear", varianceFormula = "~ log(x) + z")
bayes_case("priorUpdates", empirical_bayes(m, updates = 1), priorUpdates = 1)
bayes_case("gammaBounds", empirical_bayes(m, bounds = c(20, 50)), gammaBounds = c(20, 50))
bayes_case("maxIterations", empirical_bayes(m, passes = 2), maxIterations = 2)
weighted <- list(X = m$X * sqrt(mixed$w), y = m$y * sqrt(mixed$w), g = m$g)
add("empirical-bayes with known weights", "mixed", list(formula = "y ~ x + z", group = "lab", weights = "w", covariance = "asymptotic"),
    fitted_as(empirical_bayes(weighted)$beta, asymptotic(weighted, empirical_bayes(weighted), fixed_point_influence(weighted, empirical_bayes(weighted)))))

# The default interval.
tables$singles <- data.frame(x = c(1, 2, 5, 10, 50, 100, 500, 1000), y = c(2.204, 3.489, 10.21, 19.43, 97.74, 197.8, 899, 1977))
tables$three <- subset(standards, x %in% c(1, 10, 100))
tables$runs <- data.frame(run = rep(1:3, each = 8), x = tables$singles$x)
tables$runs$y <- signif(2 * tables$runs$x * (1 + 0.07 * sin(seq_len(24)^2)), 6)
tables$kinds <- transform(mixed, code = match(kind, c("a", "b", "c")))[1:15, ]
by_dose <- function(table) list(X = cbind(1, table$x), y = table$y, g = match(table$x, unique(table$x)))
for (each in list(list("mixed", m, "y ~ x + z", "lab"), list("assay", assay, "y ~ x", "day"), list("standards", by_dose(standards), "y ~ x", "x"), list("singles", by_dose(tables$singles), "y ~ x", "x"),
                  list("three", by_dose(tables$three), "y ~ x", "x"), list("runs", with(tables$runs, list(X = cbind(1, x), y = y, g = run)), "y ~ x", "run"),
                  list("kinds", with(tables$kinds, list(X = model.matrix(~ kind + z), y = y, g = code)), "y ~ kind + z", "kind"))) {
  fit <- empirical_bayes(each[[2]])
  errors <- corrected(each[[2]], empirical_bayes(each[[2]], steadied = TRUE))
  add(paste("corrected", each[[1]]), each[[1]], list(formula = each[[3]], group = each[[4]]), fitted_as(fit$beta, errors$V, `coefficients.*.df` = errors$df), 1e-4)
}
scaled <- with(tables$singles, list(X = cbind(1, x) / x, y = y / x, g = seq_along(x)))
fit <- list(beta = wls(scaled), w = rep(1, 8), kappa = rep(0, 8))
errors <- corrected(scaled, fit, working_variances(scaled, tables$singles$x, weighted = TRUE))
add("corrected with known weights", "singles", list(formula = "y ~ x", weights = "1/x^2", estimator = list(method = "ols")), fitted_as(fit$beta, errors$V, `coefficients.*.df` = errors$df), 1e-4)
tables$arms <- data.frame(arm = rep(c("a", "b"), c(2, 8)), y = c(10.13, 10.31, 11.92, 12.67, 11.05, 13.21, 12.48, 11.36, 12.85, 10.94))
add("Welch's test with a group of two", "arms", list(formula = "y ~ arm"), list(coefficients.1.pValue = t.test(y ~ arm, tables$arms)$p.value))
for (each in list(list("assay", assay, "day", 20), list("standards", by_dose(standards), "x", 70))) {
  fit <- empirical_bayes(each[[2]])
  at <- c(1, each[[4]])
  of_mean <- drop(at %*% asymptotic(each[[2]], fit, fixed_point_influence(each[[2]], fit)) %*% at)
  own <- new_observation(each[[2]], empirical_bayes(each[[2]], steadied = TRUE), at)
  total <- of_mean + own$variance
  df <- (total / (of_mean / sqrt(length(each[[2]]$y) - 2) + own$variance / sqrt(own$df)))^2
  add(paste("predict a new group", each[[1]]), each[[1]], list(formula = "y ~ x", group = each[[3]], covariance = "asymptotic", predict = list(data = list(x = I(each[[4]])))),
      list(`predictions.*.predictionUpper` = at %*% fit$beta + qt(0.975, df) * sqrt(total)), 1e-4)
}
add("jackknife", "mixed", by_lab(covariance = "jackknife", method = "empirical-bayes"), fitted_as(empirical_bayes(m)$beta, jackknife(m, function(rest) empirical_bayes(rest)$beta), `coefficients.*.df` = rep(11, 3)))

step_case <- function(name, fit, ...) add(name, "mixed", by_lab(...), fitted_as(fit$beta, asymptotic(m, fit), `groups.*.weight` = fit$w))
step_case("fuller-rao", stepwise(m, 1), method = "fuller-rao")
step_case("iterated", stepwise(m, 4), method = "iterated", steps = 4)
step_case("maximum-likelihood", stepwise(m, 400), method = "maximum-likelihood", tolerance = 1e-11)
rebe <- function(name, steps, lambda) stepwise(m, steps, function(scaled) variance_estimates(scaled, lambda)[[name]], function(scaled) variance_estimates(scaled, lambda)$rebe_slope)
step_case("plug-in", rebe("rebe-bootstrap", 1, 1), method = "plug-in")
step_case("plug-in steps", rebe("rebe-weighted", 3, 0.5), method = "plug-in", variance = "rebe-weighted", steps = 3, lambda = 0.5)
step_case("plug-in signalToNoise", rebe("rebe-bootstrap", 1, n / (2 * (3 + 1) + n)), method = "plug-in", signalToNoise = 3)
step_case("plug-in average-squared-residual", stepwise(m, 2), method = "plug-in", variance = "average-squared-residual", steps = 2)
for (name in c("sample", "minque")) {
  add(paste("plug-in", name), "assay", list(formula = "y ~ x", group = "day", estimator = list(method = "plug-in", variance = name)), fitted_as(wls(assay, 1 / variance_estimates(assay)[[name]])))
}

adaptive_case <- function(name, fit, request) add(name, "mixed", request, fitted_as(fit$beta, fit$V, iterations = fit$steps))
adaptive_case("adaptive", adaptive(m, det), by_lab(method = "adaptive"))
adaptive_case("adaptive maxSteps", adaptive(m, det, most = 1), by_lab(method = "adaptive", maxSteps = 1))
adaptive_case("adaptive trace", adaptive(m, function(V) sum(diag(V))), by_lab(method = "adaptive", criterion = "trace"))
adaptive_case("adaptive coefficient", adaptive(m, function(V) V[2, 2]), by_lab(method = "adaptive", target = "x"))
adaptive_case("adaptive target", adaptive(m, function(V) c(1, 15, 0) %*% V %*% c(1, 15, 0)), c(by_lab(method = "adaptive", target = "top"), list(targets = list(top = "`(Intercept)` + 15 * x"))))
merged <- integer(max(mixed$pair))
for (pair in order(tapply(mixed$x, mixed$pair, mean))) merged[pair] <- max(1, merged) + (sum(merged[mixed$pair] == max(1, merged)) >= 5)
if (sum(merged[mixed$pair] == max(merged)) < 5) merged[merged == max(merged)] <- max(merged) - 1
adaptive_case("adaptive combine", adaptive(modifyList(m, list(g = merged[mixed$pair])), det), modifyList(by_lab(method = "adaptive", combine = list(by = "x", minSize = 5)), list(group = "pair")))

# Variance estimates.
estimates <- variance_estimates(m, 0.3)[1:5]
ols <- lapply(n, function(size) solve(crossprod(m$X)))
add("variances", "mixed", list(formula = "y ~ x + z", group = "lab", lambda = 0.3), route = "/v1/variances",
    c(setNames(estimates, paste0("estimates.", names(estimates), ".variances")), list(`estimates.minque.coefficients.*.standardError` = sqrt(diag(sandwich_of(m, ols, estimates$minque))))))
common <- list(X = matrix(1, sum(n)), y = mixed$z, g = mixed$lab)
add("bayes", "mixed", list(formula = "z ~ 1", group = "lab", estimators = I("bayes"), seed = 1), list(estimates.bayes.variances = bayes_variances(common, 4, var(mixed$z))), 0.01, "/v1/variances")
add("plug-in bayes", "mixed", list(formula = "z ~ 1", group = "lab", estimator = list(method = "plug-in", variance = "bayes", priorDf = 1, priorMean = 0.2, draws = 40000, seed = 2)),
    list(`groups.*.variance` = bayes_variances(common, 1, 0.2)), 0.01)

# Variance functions. nlme stops at about four digits, and its ML errors are already scaled to N - p.
tight <- glsControl(tolerance = 1e-10, msTol = 1e-12, maxIter = 500, msMaxIter = 500)
gls_case <- function(name, weights, estimator, parameters, method = "ML", control = tight) {
  model <- gls(y ~ x, standards, weights = weights, method = method, control = control)
  theta <- parameters(coef(model$modelStruct$varStruct, unconstrained = FALSE, allCoef = TRUE))
  add(name, "standards", list(formula = "y ~ x", covariance = "model", estimator = c(list(method = "gls"), estimator)),
      c(fitted_as(coef(model), vcov(model)), setNames(as.list(theta), paste0("varianceModel.parameters.", names(theta)))), 2e-4)
}
gls_case("gls power of the mean", varPower(), list(), identity)
gls_case("gls power of x", varPower(form = ~x), list(of = "x"), identity)
gls_case("gls reml", varPower(form = ~x), list(of = "x", thetaMethod = "reml"), identity, "REML")
gls_case("gls fixed", varPower(form = ~x, fixed = 1), list(of = "x", fixed = list(power = 1)), identity)
gls_case("gls exponential", varExp(), list(varianceFunction = "exponential"), function(theta) c(rate = theta[[1]]))
gls_case("gls constant-plus-power", varConstPower(form = ~x), list(of = "x", varianceFunction = "constant-plus-power"), function(theta) c(constant = theta[[1]], power = theta[[2]]))
gls_case("gls constant-plus-power, power held", varConstPower(form = ~x, fixed = list(power = 1)), list(of = "x", varianceFunction = "constant-plus-power", fixed = list(power = 1)), function(theta) c(constant = theta[[1]]))
gls_case("gls constant-plus-proportional", varConstProp(form = ~x, fixed = list(prop = 1)), list(of = "x", varianceFunction = "constant-plus-proportional"), function(theta) c(constant = theta[[1]]^2))
gls_case("gls log-linear", varComb(varExp(form = ~x), varExp(form = ~batch)), list(varianceFunction = "log-linear", varianceFormula = "~ x + batch"), function(theta) c(x = 2 * theta[[1]], batch = 2 * theta[[2]]))
model <- lm(y ~ x, standards)
for (cycle in 1:2) {
  theta <- power_of(resid(model), fitted(model))
  v <- fitted(model)
  model <- lm(y ~ x, standards, weights = v^(-2 * theta))
}
add("gls steps", "standards", list(formula = "y ~ x", covariance = "asymptotic", estimator = list(method = "gls", steps = 2)), fitted_as(coef(model), vcov(model), varianceModel.parameters.power = theta, varianceModel.sigma = sigma(model)))

# Nonlinear means.
curve <- "signal ~ top + (bottom - top) / (1 + (dose / ec50)^slope)"
start <- list(bottom = 0.1, top = 2, ec50 = 5, slope = 1)
fit_curve <- function(w) nls(as.formula(curve), cbind(tables$logistic, w = w), start, weights = w, control = nls.control(tol = 1e-8, nDcentral = TRUE, warnOnly = TRUE))
model <- fit_curve(1)
add("nls", "logistic", classical(curve, start = start), fitted_as(coef(model), vcov(model)), 1e-5)
dose <- match(tables$logistic$dose, unique(tables$logistic$dose))
add("nonlinear fuller-rao", "logistic", list(formula = curve, start = start, estimator = list(method = "fuller-rao")), fitted_as(coef(fit_curve(1 / ave(as.vector(resid(model))^2, dose)))), 1e-5)
for (cycle in 1:40) {
  theta <- power_of(tables$logistic$signal - fitted(model), fitted(model))
  model <- fit_curve(as.vector(fitted(model))^(-2 * theta))
}
add("nonlinear gls", "logistic", list(formula = curve, start = start, covariance = "model", estimator = list(method = "gls")), fitted_as(coef(model), vcov(model), varianceModel.parameters.power = theta), 1e-5)

# The diagnostics.
m <- list(X = model.matrix(~ x + z, mixed), y = mixed$y, g = mixed$lab)
bayes <- empirical_bayes(m)
under <- function(name, values) setNames(values, paste0("diagnostics.", name, ".", names(values)))
shared <- function(w) c(under("equalVariances", equal_variances(m)), under("groupShift", group_shift(m, w)), under("varianceTrend", variance_trend(m, w)))
add("diagnostics of ols", "mixed", classical("y ~ x + z", group = "lab"), shared(rep(1, length(n))))
add("diagnostics of empirical-bayes", "mixed", list(formula = "y ~ x + z", group = "lab"), c(shared(bayes$w), under("skewness", skewness(m, bayes))))
tables$blanks <- data.frame(x = rep(c(0, 25, 50, 75, 100), each = 4))
tables$blanks$y <- signif(3 * tables$blanks$x + (0.01 + 0.2 * tables$blanks$x) * sin(seq_len(20)^2), 6)
add("a trend that bends at the blank", "blanks", list(formula = "y ~ x"), under("varianceTrend", variance_trend(by_dose(tables$blanks), empirical_bayes(by_dose(tables$blanks))$w)))

# Factors in new rows, which hold only some of the levels, and in another order.
new <- data.frame(x = c(4, 9, 6), kind = c("c", "b", "c"), lab = c(11, 2, 5))
for (formula in c("y ~ x * kind", "y ~ 0 + kind + x:kind", "y ~ factor(lab) + I(kind == 'c') + x", "y ~ x + factor(x > 5)")) {
  limits <- predict(lm(as.formula(formula), mixed), new, interval = "prediction")
  add(paste("new rows of", formula), "mixed", classical(formula, predict = list(data = new)),
      list(`predictions.*.estimate` = limits[, 1], `predictions.*.predictionLower` = limits[, 2]), 1e-9)
}
model <- lm(y ~ x * kind, mixed)
at <- function(x) predict(model, data.frame(x = x, kind = "a"), interval = "prediction")
ends <- sapply(1:3, function(j) uniroot(function(x) at(x)[j] - 14, c(0, 20), tol = 1e-12)$root)
add("a sample of one level", "mixed", classical("y ~ x * kind", references = list(kind = "c"), calibrate = list(samples = list(list(responses = I(14), data = list(kind = "a"))))),
    list(calibrations.0.estimate = ends[1], calibrations.0.upper = ends[2], calibrations.0.lower = ends[3]))

source("effects-cases.R")
source("groupings-cases.R")
source("comparisons-cases.R")
source("plates-cases.R")

line <- function(value) toJSON(value, auto_unbox = TRUE, digits = I(13), dataframe = "columns", na = "null")
writeLines(c('{"tables": {', paste0('"', names(tables), '": ', sapply(tables, line), collapse = ",\n"), '}, "cases": [', paste(sapply(cases, line), collapse = ",\n"), "]}"), "cases.json")
