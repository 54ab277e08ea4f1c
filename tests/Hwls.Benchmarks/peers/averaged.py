"""The residual bootstrap of a line under varianceFunction 'averaged', batched across replicates and candidates.

Prints microseconds a replicate, and the slope's error. It is written for this one case: the candidates' weights do not
change with the response, so each one's residual maker is found once.
"""
import sys
import time

import numpy as np

x, y = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
replicates = int(sys.argv[2])
X = np.c_[np.ones_like(x), x]
df = len(x) - 2
SHAPES = [(0.25, 0.01), (0.5, 0.21), (0.75, 0.04), (1, 0.35), (1.25, 0.04)]


def family(u, prior):
    for floor in np.geomspace(np.clip(u[u > 0].min() / 10, 1e-6, 0.01), 0.15, 6):
        yield np.log(floor**2 + u**2), prior * 0.35 / 6
        for power, share in SHAPES:
            yield 2 * power * np.log(floor + u), prior * share / 6


u = (x - x.min()) / np.ptp(x)
logs, priors = map(np.array, zip((0 * u, 0.3), *family(u, 0.66), *family(1 - u, 0.04)))
precisions = np.exp(-logs)
bases, factors = zip(*(np.linalg.qr(X * np.sqrt(w)[:, None]) for w in precisions))
projections = np.concatenate([(Q * np.sqrt(w)[:, None]).T for Q, w in zip(bases, precisions)])
offsets = logs.sum(1) + [2 * np.log(np.abs(np.diag(R))).sum() for R in factors] - 2 * np.log(priors)


def fit(errors):
    fitted = (projections @ errors) ** 2
    log_scales = np.log((precisions @ errors**2 - fitted[0::2] - fitted[1::2]) / df)
    deviances = offsets[:, None] + df * log_scales
    shares = np.maximum(0, np.exp((deviances.min(0) - deviances) / 2) - 1e-6)
    shares /= shares.sum(0)
    weights = np.exp(-logs.T @ shares - (shares * log_scales).sum(0))
    a00, a01, a11 = np.stack([x**0, x, x * x]) @ weights
    r0, r1 = X.T @ (weights * errors)
    return np.stack([a11 * r0 - a01 * r1, a00 * r1 - a01 * r0]) / (a00 * a11 - a01 * a01), weights


beta, weights = fit(y[:, None])
deviations = weights[:, 0] ** -0.5
pool = (y - X @ beta[:, 0]) / deviations
variance = pool @ pool / df
pool = (pool - pool.mean()) * np.sqrt(variance) / pool.std()


def bootstrap(batch):
    random, started = np.random.default_rng(1), time.perf_counter()
    draws = np.hstack([fit(deviations[:, None] * random.choice(pool, (len(x), batch)))[0] for _ in range(replicates // batch)])
    np.quantile(draws, [0.025, 0.975], axis=1)
    return 1e6 * (time.perf_counter() - started) / draws.shape[1], draws[1].std(ddof=1)


print(*min(bootstrap(batch) for batch in (100, 200, 500, 1000, 2000)))
