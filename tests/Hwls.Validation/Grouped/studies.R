# Prints real grouped studies from R's packages as JSON. A study is its columns, its common terms, and what varies by group.
library(jsonlite)
library(nlme)
data(Pastes, sleepstudy, Dyestuff, Penicillin, cake, package = "lme4")
data(Sitka, petrol, coop, Rabbit, package = "MASS")
assay <- read.csv(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "..", "assay.csv"))

study <- function(name, table, group, formula, varying, tuned) {
  table <- na.omit(as.data.frame(table)[unique(c(setdiff(all.vars(as.formula(formula)), "pi"), group))])
  table$g <- as.integer(factor(as.character(table[[group]])))
  table[] <- lapply(table, function(column) if (is.factor(column)) paste0("_", column) else column)
  list(name = name, formula = formula, varying = varying, tuned = tuned, columns = table[names(table) != group])
}
tuned <- function(...) study(..., tuned = TRUE)
held <- function(...) study(..., tuned = FALSE)

cat(toJSON(auto_unbox = TRUE, digits = NA, dataframe = "columns", list(
  tuned("assay", assay, "day", "y ~ x", "x"),
  tuned("Orthodont", Orthodont, "Subject", "distance ~ age", "age"),
  tuned("Oxboys", Oxboys, "Subject", "height ~ age", "age"),
  tuned("Milk", Milk, "Cow", "protein ~ Time", "Time"),
  tuned("Pastes", Pastes, "batch", "strength ~ 1", "1"),
  tuned("sleepstudy", sleepstudy, "Subject", "Reaction ~ Days", "Days"),
  tuned("Orthodont, by sex", Orthodont, "Subject", "distance ~ age * Sex", "age"),
  tuned("ChickWeight", ChickWeight, "Chick", "weight ~ Time", "Time"),
  tuned("BodyWeight", BodyWeight, "Rat", "weight ~ Time", "Time"),
  tuned("IGF", IGF, "Lot", "conc ~ age", "age"),
  tuned("Machines", Machines, "Worker", "score ~ Machine", "Machine"),
  tuned("Oats", Oats, "Block", "yield ~ nitro", "nitro"),
  tuned("Dyestuff", Dyestuff, "Batch", "Yield ~ 1", "1"),
  tuned("Loblolly", Loblolly, "Seed", "height ~ age", "age"),
  tuned("Soybean", Soybean, "Plot", "weight ~ Time", "Time"),
  tuned("Dialyzer", Dialyzer, "Subject", "rate ~ pressure", "pressure"),
  tuned("RatPupWeight", RatPupWeight, "Litter", "weight ~ sex", "sex"),
  tuned("Theoph", Theoph, "Subject", "conc ~ Time", "Time"),
  held("Sitka", Sitka, "tree", "size ~ Time", "Time"),
  held("Spruce", Spruce, "Tree", "logSize ~ days", "days"),
  held("Rail", Rail, "Rail", "travel ~ 1", "1"),
  held("ergoStool", ergoStool, "Subject", "effort ~ Type", "1"),
  held("petrol", petrol, "No", "Y ~ EP", "1"),
  held("Pixel", Pixel, "Dog", "pixel ~ day", "day"),
  held("Orange", Orange, "Tree", "circumference ~ age", "age"),
  held("CO2", CO2, "Plant", "uptake ~ log(conc)", "log(conc)"),
  held("Fatigue", Fatigue, "Path", "relLength ~ cycles", "cycles"),
  held("Penicillin", Penicillin, "plate", "diameter ~ 1", "1"),
  held("cake", cake, "replicate", "angle ~ temp", "temp"),
  held("Wafer", Wafer, "Wafer", "current ~ voltage", "voltage"),
  held("Ovary", Ovary, "Mare", "follicles ~ sin(2 * pi * Time)", "sin(2 * pi * Time)"),
  held("DNase", DNase, "Run", "density ~ log(conc)", "log(conc)"),
  held("Indometh", Indometh, "Subject", "log(conc) ~ time", "time"),
  held("Oxide", Oxide, "Lot", "Thickness ~ 1", "1"),
  held("coop", subset(coop, Spc == "S1"), "Lab", "Conc ~ 1", "1"),
  held("Rabbit", Rabbit, "Animal", "BPchange ~ log(Dose)", "log(Dose)"),
  held("Cefamandole", Cefamandole, "Subject", "log(conc) ~ Time", "Time"),
  held("morley", morley, "Expt", "Speed ~ 1", "1")
)))
