# Prints the least seconds that Games and Howell's intervals and p-values take, for all pairs of so many groups.
k <- as.integer(commandArgs(trailingOnly = TRUE)[1])
set.seed(1)
size <- 3 + (seq_len(k) - 1) %% 4
g <- rep(seq_len(k), size)
y <- rnorm(length(g), sd = 1 + (g - 1) %% 3)
games_howell <- function() {
  pair <- combn(k, 2)
  part <- matrix((tapply(y, g, var) / size)[pair], 2)
  df <- colSums(part)^2 / colSums(part^2 / (size[pair] - 1))
  error <- sqrt(colSums(part) / 2)
  list(qtukey(0.95, k, df) * error, ptukey(abs(diff(matrix(tapply(y, g, mean)[pair], 2))) / error, k, df, lower.tail = FALSE))
}
cat(min(replicate(3, system.time(suppressWarnings(games_howell()))[["elapsed"]])))
