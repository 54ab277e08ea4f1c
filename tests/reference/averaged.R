# varianceFunction `averaged` for a line, by docs/methods.md and (16) to (18) of docs/intervals.md, with one lm for each candidate.
averaged_line <- function(table) {
  shapes <- data.frame(power = c(0.25, 0.5, 0.75, 1, 1.25, 1), squares = c(0, 0, 0, 0, 0, 1), prior = c(0.01, 0.21, 0.04, 0.35, 0.04, 0.35))
  family <- function(u, prior) {
    least <- min(max(min(u[u > 0]) / 10, 1e-6), 0.01)
    cells <- merge(shapes, data.frame(floor = exp(seq(log(least), log(0.15), length.out = 6))))
    lapply(split(cells, seq_len(nrow(cells))), function(cell) {
      base <- if (cell$squares == 1) sqrt(cell$floor^2 + u^2) else cell$floor + u
      list(g2 = base^(2 * cell$power), prior = prior * cell$prior / 6)
    })
  }
  u <- (table$x - min(table$x)) / diff(range(table$x))
  candidates <- c(list(list(g2 = rep(1, nrow(table)), prior = 0.3)), family(u, 0.66), family(1 - u, 0.04))
  fits <- lapply(candidates, function(candidate) lm(y ~ x, cbind(table, w = 1 / candidate$g2), weights = w))
  logs <- sapply(fits, logLik, REML = TRUE) + log(sapply(candidates, `[[`, "prior"))
  shares <- pmax(0, exp(logs - max(logs)) - 1e-6)
  shares <- shares / sum(shares)
  variances <- exp(drop(mapply(function(fit, candidate) log(sigma(fit)^2 * candidate$g2), fits, candidates) %*% shares))
  fit <- lm(y ~ x, cbind(table, w = 1 / variances), weights = w)

  shares[1] <- shares[1] * (1 + 7 * exp(-trend_scale(table$x)$s))
  shares <- shares / sum(shares)
  df <- fit$df.residual
  X <- model.matrix(fit) / sqrt(variances)
  h <- hatvalues(fit)

  # `own` is a new observation's variance under each candidate.
  mixture <- function(contrast, own = 0) {
    centres <- sapply(fits, function(each) sum(contrast * (coef(each) - coef(fit))))
    scales <- sqrt(own + sapply(fits, function(each) drop(contrast %*% vcov(each) %*% contrast)))
    function(x) sum(shares * (pt((centres - x) / scales, df) + pt((-centres - x) / scales, df)))
  }
  sandwich <- function(contrast) {
    b <- drop(X %*% solve(crossprod(X), contrast))^2
    list(variance = sum(b * (h + resid(fit)^2 / variances)), df = min(df, sum(b)^2 / sum((b * (1 - h))^2)))
  }
  larger <- function(mixed, guard) function(x) max(mixed(x), 2 * pt(-x / sqrt(guard$variance), guard$df))
  tail_of <- function(contrast) larger(mixture(contrast), sandwich(contrast))
  margin <- function(tail, level) exp(uniroot(function(log_x) tail(exp(log_x)) - (1 - level), c(-30, 30), tol = 1e-12)$root)
  Q <- qr.Q(qr(X))
  root <- solve(qr.R(qr(X)))
  V <- with(eigen(crossprod(Q * sqrt(h + resid(fit)^2 / variances))), root %*% vectors %*% (pmax(1, values) * t(vectors)) %*% t(root))
  last <- nrow(table)
  at_last <- c(1, table$x[last])
  own <- mapply(function(fit, candidate) sigma(fit)^2 * candidate$g2[last], fits, candidates)
  log_own <- sum(shares * log(own))
  spread <- 2 / df + 2 / df^2 + sum(shares * (log(own) - log_own)^2)
  own_df <- uniroot(function(nu) 2 / nu + 2 / nu^2 - spread, c(1e-3, df + 1), tol = 1e-12)$root
  parts <- c(sandwich(at_last)$variance, exp(log_own))
  of_new <- larger(mixture(at_last, own), list(variance = sum(parts), df = (sum(parts) / sum(parts / sqrt(c(sandwich(at_last)$df, own_df))))^2))
  list(beta = coef(fit), V = V, weights = 1 / variances, p = tail_of(c(1, 0))(abs(coef(fit)[1])),
       upper = function(level) coef(fit) + c(margin(tail_of(c(1, 0)), level), margin(tail_of(c(0, 1)), level)),
       prediction_upper = function(level) sum(at_last * coef(fit)) + margin(of_new, level))
}
