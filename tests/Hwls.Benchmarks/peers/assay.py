"""What a user would write for one OLS of the assay. It is timed as a whole process."""
import sys

import pandas
import statsmodels.formula.api as formulas

print(formulas.ols("y ~ x", pandas.read_csv(sys.argv[1])).fit().bse["x"])
