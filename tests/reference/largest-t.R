# Writes largest-t.csv: P(max |T| > t), for all pairs of some means and for means against a control.
# Run it from this folder: Rscript largest-t.R
library(mvtnorm)

# ptukey starts at 2 df and mvtnorm takes whole ones, and both lose a far tail. There the normal tail is averaged over s.
over_s <- function(normal_tail, t, df) {
  integrand <- function(u) sapply(u, function(v) exp(dchisq(df * exp(2 * v), df, log = TRUE) + log(2 * df) + 2 * v) * normal_tail(t * exp(v)))
  ends <- log(sqrt(df / (df + t^2))) + c(-30 / df - 2, -2, -0.5, 0, 0.5, 3)
  sum(sapply(1:5, function(i) integrate(integrand, ends[i], ends[i + 1], rel.tol = 1e-9, abs.tol = 0)$value))
}
range_tail <- function(k) function(x) {
  if (x < 4) return(ptukey(sqrt(2) * x, k, Inf, lower.tail = FALSE))
  if (x > 25) return(0)
  some_far <- function(z) k * dnorm(z) * pnorm(z)^(k - 1) * -expm1((k - 1) * log1p(-pnorm(z - sqrt(2) * x) / pnorm(z)))
  integrate(some_far, x / sqrt(2) - 8, x / sqrt(2) + 8, rel.tol = 1e-10, abs.tol = 0)$value
}
# Three statistics by inclusion and exclusion, so that no digit is lost.
three_tail <- function(R) function(x) {
  if (x > 6.5) return(6 * pnorm(-x))
  signs <- function(n) as.matrix(expand.grid(rep(list(c(-1, 1)), n)))
  beyond <- function(i) sum(apply(signs(length(i)), 1, function(s) pmvnorm(upper = rep(-x, length(i)), corr = R[i, i] * outer(s, s), algorithm = TVPACK(1e-14))))
  6 * pnorm(-x) - beyond(1:2) - beyond(2:3) - beyond(c(1, 3)) + beyond(1:3)
}

rows <- list()
row <- function(family, df, t, tail) rows[[length(rows) + 1]] <<- data.frame(family, df, t, tail = signif(tail, 10))
for (k in c(3, 10, 50)) {
  for (df in c(2, 4.6, 30, 400.5)) for (t in c(1.5, 3.5)) row(k, df, t, ptukey(sqrt(2) * t, k, df, lower.tail = FALSE))
  for (df in c(1, 1.37)) for (t in c(2, 40, 1e4)) row(k, df, t, over_s(range_tail(k), t, df))
  for (df in c(7.5, 60)) for (t in c(9, 30)) row(k, df, t, over_s(range_tail(k), t, df))
}
# The first has the form of independent means against a control, and the second has not.
for (r in list(c(0.3, 0.4, 0.48), c(0.6, -0.2, 0.3))) {
  R <- matrix(c(1, r[1], r[2], r[1], 1, r[3], r[2], r[3], 1), 3)
  for (df in c(1, 2.4, 17.3)) for (t in c(1, 3, 25)) row(paste(r, collapse = " "), df, t, over_s(three_tail(R), t, df))
}
write.csv(do.call(rbind, rows), "largest-t.csv", row.names = FALSE, quote = FALSE)
