# Several groupings with dense matrices, by (27) to (30) of docs/intervals.md. Each grouping has a random intercept alone.
# `changes` are the derivatives of V in their variances, and `within` the rows' variances, known or up to a factor.
dense_groupings <- function(X, y, changes, within, known) {
  parts <- c(changes, list(diag(within)))
  values <- c(rep(var(y) / 4, length(changes)), 1)
  free <- seq_len(length(parts) - known)
  for (step in 1:500) {
    V <- Reduce(`+`, Map(`*`, values, parts))
    inverse <- solve(V)
    model <- solve(t(X) %*% inverse %*% X)
    gain <- model %*% t(X) %*% inverse
    P <- inverse - inverse %*% X %*% gain
    pull <- drop(P %*% y)
    score <- sapply(parts[free], function(part) sum(pull * (part %*% pull)) - sum(P * part)) / 2
    move <- solve(information_of(P, parts[free]), score)
    if (sum(move * score) < 1e-20) break
    values[free] <- values[free] + move
  }
  stopifnot(values > 0)
  list(V = V, model = model, gain = gain, P = P, pull = pull, beta = drop(gain %*% y), r = drop(y - X %*% gain %*% y),
       variances = head(values, -1), within = within * tail(values, 1), changes = changes)
}

# (28): the covariance of the parameters, and the changes of V that they stand for. The scale's leaves D's ratios to it alone.
variance_noise <- function(fit, group, group_df) {
  changes <- c(fit$changes, list(fit$V))
  spread <- solve(information_of(fit$P, changes))
  of_groups <- lapply(seq_along(group_df), function(i) diag(fit$within * ((group == i) - group_df[i] / sum(group_df))))
  list(changes = c(changes, of_groups), spread = as.matrix(Matrix::bdiag(spread, diag(2 / as.numeric(group_df), length(group_df)))))
}

# (29)
shift_variance <- function(fit, noise) {
  slopes <- matrix(sapply(noise$changes, function(change) fit$gain %*% change %*% fit$pull), nrow(fit$gain))
  slopes %*% noise$spread %*% t(slopes)
}

# (30)
crossed_df <- function(fit, noise) apply(fit$gain, 1, function(b) {
  slopes <- sapply(noise$changes, function(change) sum(b * (change %*% b)))
  max(1, 2 * sum(b * (fit$V %*% b))^2 / sum(slopes * (noise$spread %*% slopes)))
})

# Each group's variance from its own regression on X and its cells, under Hooper's prior.
moderated_by_cell <- function(X, y, group, cell) {
  own <- cbind(X, model.matrix(~ 0 + factor(cell)))
  found <- moderated_variances(list(X = own, y = y, g = group))
  c(found, list(df = own_regressions(list(X = own, y = y, g = group), rep(1, length(y)))$d + found$gamma))
}
