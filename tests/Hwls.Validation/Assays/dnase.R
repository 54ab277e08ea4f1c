# Prints R's DNase data, an ELISA in 11 runs: a line for each well, with its run, amount and reading.
write.table(transform(datasets::DNase, Run = as.integer(as.character(Run))), row.names = FALSE, col.names = FALSE)
