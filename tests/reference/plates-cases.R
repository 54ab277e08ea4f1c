# Effects in curves, potency, and where a mean reaches a value. Part of make-cases.R.
tables$plates <- plates <- subset(read.csv("../../examples/plates.csv"), type == "standard", c(plate, conc, od))
tables$lots <- lots <- subset(read.csv("../../examples/potency.csv"), lot != "B")
logistic <- function(x, bottom, top, ec50, slope) bottom + (top - bottom) / (1 + (ec50 / x)^slope)

# Lindstrom and Bates, literally: lmer on the tangent at each plate's own curve, until it stands still.
beta <- c(0.1, 2.3, 17, 1.1)
b <- matrix(0, 6, 2)
plate <- as.integer(factor(plates$plate))
own_mean <- function(x, k, beta, b) logistic(x, beta[1], beta[2] + b[k, 1], beta[3] * exp(b[k, 2]), beta[4])
slope_of <- function(f, at) sapply(seq_along(at), function(j) (f(replace(at, j, at[j] + 1e-5)) - f(replace(at, j, at[j] - 1e-5))) / 2e-5)
for (round in 1:30) {
  X <- slope_of(function(beta) own_mean(plates$conc, plate, beta, b), beta)
  Z <- slope_of(function(shift) own_mean(plates$conc, plate, beta, sweep(b, 2, shift, "+")), c(0, 0))
  working <- plates$od - own_mean(plates$conc, plate, beta, b) + drop(X %*% beta) + rowSums(Z * b[plate, ])
  z1 <- Z[, 1]
  z2 <- Z[, 2]
  model <- lmerTest::lmer(working ~ 0 + X + (0 + z1 | plate) + (0 + z2 | plate), control = exact)
  beta <- unname(fixef(model))
  b <- as.matrix(ranef(model)$plate)
}
by_plate <- classical("od ~ logistic4(conc)", curveEffects = list(plate = c("top", "ec50")), include = I("effects"), calibrate = list(samples = list(list(responses = I(1), group = "P3"))))
add("a logistic with effects", "plates", by_plate,
    fitted_as(beta, as.matrix(vcov(model)), `coefficients.*.df` = coef(summary(model))[, "df"], varianceModel.sigma = sigma(model),
              groupings.0.standardDeviations = sqrt(unlist(VarCorr(model))), `groups.*.effects` = t(b),
              calibrations.0.estimate = uniroot(function(x) own_mean(x, 3, beta, b) - 1, c(1, 100), tol = 1e-12)$root), 1e-3)

# Parallel lines: Fieller's limits are where the test of the ratio turns.
tables$straight <- straight <- subset(lots, plate == "P1" & dose > 2 & dose < 200)
straight$is_a <- as.numeric(straight$lot == "A")
fieller <- function(model, above, below, level) {
  t_of <- function(ratio) sum((above - ratio * below) * coef(model)) / sqrt(drop((above - ratio * below) %*% vcov(model) %*% (above - ratio * below)))
  sapply(c(0, 1, -1) * qt((1 + level) / 2, model$df.residual), function(t) uniroot(function(ratio) t_of(ratio) - t, c(-3, 3), tol = 1e-12)$root)
}
potency <- exp(fieller(lm(od ~ log(dose) + is_a, straight), c(0, 0, 1), c(0, 1, 0), 0.95))
slopes <- fieller(lm(od ~ log(dose) * is_a, straight), c(0, 1, 0, 1), c(0, 1, 0, 0), 0.9)
of_lots <- list(of = "lot", reference = "standard")
for (formula in c("od ~ log(dose)", "od ~ log10(dose) + lot")) {
  add(paste("potency,", formula), "straight", classical(formula, potency = of_lots),
      list(potencies.0.estimate = potency[1], potencies.0.lower = potency[2], potencies.0.upper = potency[3],
           potencies.0.slopeRatio = slopes[1], potencies.0.slopeRatioLower = slopes[2], potencies.0.slopeRatioUpper = slopes[3]))
}

# Without effects, the potency is the mean of the plates' own on the log scale.
own <- sapply(split(lots, lots$plate), function(rows) {
  model <- nls(od ~ logistic(dose * exp(shift * (lot == "A")), bottom, top, ec50, slope), rows, list(bottom = 0.1, top = 2.4, ec50 = 14, slope = 1, shift = 0), nls.control(tol = 1e-7))
  c(coef(summary(model))["shift", 1:2], df = df.residual(model))
})
margin <- qt(0.975, 5) * max(sd(own[1, ]), sqrt(mean(own[2, ]^2))) / sqrt(6)
add("potency by plate", "lots", classical("od ~ logistic4(dose)", group = "plate", potency = of_lots),
    list(`potencies.0.byGroup.*.estimate` = exp(own[1, ]), `potencies.0.byGroup.*.upper` = exp(own[1, ] + qt(0.975, own[3, ]) * own[2, ]),
         potencies.0.estimate = exp(mean(own[1, ])), potencies.0.lower = exp(mean(own[1, ]) - margin)), 1e-5)

tables$stability <- stability <- read.csv("../../examples/stability.csv")
model <- lm(assay ~ month, stability)
ends <- sapply(1:3, function(j) uniroot(function(x) predict(model, data.frame(month = x), interval = "confidence", level = 0.9)[j] - 95, c(0, 60), tol = 1e-12)$root)
add("a shelf life", "stability", classical("assay ~ month", level = 0.9, calibrate = list(samples = list(list(mean = 95)))),
    list(calibrations.0.estimate = ends[1], calibrations.0.lower = ends[2], calibrations.0.upper = ends[3]))
