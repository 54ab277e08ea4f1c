# Fits a data frame. Usage, from the repository's root: Rscript examples/fit.R [address]
# Needs: install.packages(c("httr", "jsonlite"))
library(httr)
library(jsonlite)

address <- c(commandArgs(trailingOnly = TRUE), "http://localhost:5080")[1]
assay <- read.csv("examples/assay.csv")
request <- list(formula = "y ~ x", group = "day", estimator = list(method = "auto"), data = assay)

# Without digits = NA, jsonlite would round the data to 4 decimals.
body <- toJSON(request, auto_unbox = TRUE, digits = NA)
reply <- POST(paste0(address, "/v1/fit"), body = body, content_type_json())
fit <- fromJSON(content(reply, "text", encoding = "UTF-8"))
if (http_error(reply)) stop(fit$detail)
print(fit$coefficients)
