# Prints real grouped studies from R's packages as JSON. A study is its columns, its common terms, and what varies by group.
library(jsonlite)
library(nlme)
data(Pastes, sleepstudy, Dyestuff, Penicillin, cake, Arabidopsis, package = "lme4")
data(Sitka, petrol, coop, Rabbit, Sitka89, epil, package = "MASS")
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
  tuned("Sitka", Sitka, "tree", "size ~ Time", "Time"),
  tuned("Spruce", Spruce, "Tree", "logSize ~ days", "days"),
  tuned("Rail", Rail, "Rail", "travel ~ 1", "1"),
  tuned("ergoStool", ergoStool, "Subject", "effort ~ Type", "1"),
  tuned("petrol", petrol, "No", "Y ~ EP", "1"),
  tuned("Pixel", Pixel, "Dog", "pixel ~ day", "day"),
  tuned("Orange", Orange, "Tree", "circumference ~ age", "age"),
  tuned("CO2", CO2, "Plant", "uptake ~ log(conc)", "log(conc)"),
  tuned("Fatigue", Fatigue, "Path", "relLength ~ cycles", "cycles"),
  tuned("Penicillin", Penicillin, "plate", "diameter ~ 1", "1"),
  tuned("cake", cake, "replicate", "angle ~ temp", "temp"),
  tuned("Wafer", Wafer, "Wafer", "current ~ voltage", "voltage"),
  tuned("Ovary", Ovary, "Mare", "follicles ~ sin(2 * pi * Time)", "sin(2 * pi * Time)"),
  tuned("DNase", DNase, "Run", "density ~ log(conc)", "log(conc)"),
  tuned("Indometh", Indometh, "Subject", "log(conc) ~ time", "time"),
  tuned("Oxide", Oxide, "Lot", "Thickness ~ 1", "1"),
  tuned("coop", subset(coop, Spc == "S1"), "Lab", "Conc ~ 1", "1"),
  tuned("Rabbit", Rabbit, "Animal", "BPchange ~ log(Dose)", "log(Dose)"),
  tuned("Cefamandole", Cefamandole, "Subject", "log(conc) ~ Time", "Time"),
  tuned("morley", morley, "Expt", "Speed ~ 1", "1"),
  held("Alfalfa", Alfalfa, "Block", "Yield ~ Date", "1"),
  held("Earthquake", Earthquake, "Quake", "log(accel) ~ log(distance)", "1"),
  held("Glucose", Glucose, "Subject", "conc ~ Time", "Time"),
  held("Glucose2", Glucose2, "Subject", "glucose ~ Time", "Time"),
  held("Gun", Gun, "Team", "rounds ~ Method", "Method"),
  held("Meat", Meat, "Block", "score ~ 1", "1"),
  held("Muscle", Muscle, "Strip", "length ~ conc", "1"),
  held("Nitrendipene", Nitrendipene, "Tissue", "activity ~ log.NIF", "log.NIF"),
  held("Relaxin", Relaxin, "Run", "cAMP ~ log(conc)", "log(conc)"),
  held("Tetracycline1", Tetracycline1, "Subject", "conc ~ Time", "Time"),
  held("Wheat", Wheat, "Tray", "DryMatter ~ fertilizer", "fertilizer"),
  held("MathAchieve", MathAchieve, "School", "MathAch ~ SES", "SES"),
  held("bdf", bdf, "schoolNR", "langPOST ~ IQ.verb", "IQ.verb"),
  held("Sitka89", Sitka89, "tree", "size ~ Time", "Time"),
  held("epil", epil, "subject", "log(y + 1) ~ period", "period"),
  held("Arabidopsis", Arabidopsis, "popu", "log(total.fruits + 1) ~ nutrient", "nutrient"),
  held("npk", npk, "block", "yield ~ N", "1"),
  held("sleep", sleep, "ID", "extra ~ group", "1")
)))
