"""pandas.read_csv and one OLS with HC1 errors, without the imports' time. Prints the seconds of five runs."""
import sys
import time

import pandas
import statsmodels.api as statsmodels


def run():
    started = time.perf_counter()
    table = pandas.read_csv(sys.argv[1])
    design = table.filter(regex="^x").assign(constant=1.0).to_numpy()
    fit = statsmodels.OLS(table["y"].to_numpy(), design, hasconst=True).fit(cov_type="HC1")
    assert fit.bse[0] > 0
    return time.perf_counter() - started


print(*(run() for _ in range(5)))
