"""The wild bootstrap of the default fit, batched across replicates. Prints microseconds a replicate, and the slope's error.

It has every advantage that the service has: per-group summaries, the same tolerance, converged replicates dropped, and the
best of several batch sizes.
"""
import sys
import time

import numpy as np
from scipy.special import digamma, polygamma

TOLERANCE = 1e-4
group, x, y = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
replicates = int(sys.argv[2])
k = int(group.max()) + 1
n = len(y) // k
X = np.c_[np.ones_like(x), x]
blocks = X.reshape(k, n, 2)
grams = np.stack([np.full(k, float(n)), blocks[:, :, 1].sum(1), (blocks[:, :, 1] ** 2).sum(1)], axis=1)
gammas = np.linspace(10, 1, 4000)
spreads = polygamma(1, gammas / 2)


def log_mean(df):
    return digamma(df / 2) - np.log(df / 2)


def solve(weights, b0, b1):
    a00, a01, a11 = grams.T @ weights
    r0, r1 = np.einsum("kb,kb->b", weights, b0), np.einsum("kb,kb->b", weights, b1)
    determinant = a00 * a11 - a01 * a01
    return (a11 * r0 - a01 * r1) / determinant, (a00 * r1 - a01 * r0) / determinant, (a00, a01, a11)


def fit(b0, b1, totals):
    """Each argument has a row to a group and a column to a replicate."""
    result, active = np.empty((2, b0.shape[1])), np.arange(b0.shape[1])
    d0, d1, _ = solve(np.ones_like(b0), b0, b1)
    for step in range(500):
        squares = grams @ np.stack([d0 * d0, 2 * d0 * d1, d1 * d1])
        squares += totals
        squares -= b0 * (2 * d0)
        squares -= b1 * (2 * d1)
        if step < 3:
            z = np.log(squares + 1e-4 * np.median(squares, axis=0))
            gamma = np.interp(z.var(0, ddof=1) - polygamma(1, n / 2), spreads, gammas)
            prior = gamma * np.exp(z.mean(0) - np.log(n) - log_mean(n) + log_mean(gamma))
        squares += prior
        weights = np.divide(n + gamma, squares, out=squares)
        e0, e1, (a00, a01, a11) = solve(weights, b0, b1)
        moving = a00 * (e0 - d0) ** 2 + 2 * a01 * (e0 - d0) * (e1 - d1) + a11 * (e1 - d1) ** 2 >= TOLERANCE**2
        d0, d1 = e0, e1
        if moving.mean() < 0.6:
            result[:, active] = d0, d1
            if not moving.any():
                break
            b0, b1, totals, d0, d1, gamma, prior, active = (a[..., moving] for a in (b0, b1, totals, d0, d1, gamma, prior, active))
    return result, weights


observed = y.reshape(k, n, 1)
beta, weights = fit(observed.sum(1), (observed * blocks[:, :, 1:]).sum(1), (observed**2).sum(1))
w = np.repeat(weights[:, 0], n)
leverage = w * np.einsum("ij,jk,ik->i", X, np.linalg.inv(X.T @ (w[:, None] * X)), X)
residuals = ((y - X @ beta[:, 0]) / np.sqrt(1 - leverage)).reshape(k, n)
loadings = (blocks * residuals[:, :, None]).transpose(0, 2, 1).copy()


def bootstrap(batch):
    random, draws, started = np.random.default_rng(1), [], time.perf_counter()
    for _ in range(replicates // batch):
        products = loadings @ (random.integers(0, 2, (k, n, batch), dtype=np.int8) * 2.0 - 1)
        draws.append(fit(products[:, 0], products[:, 1], np.broadcast_to((residuals**2).sum(1, keepdims=True), (k, batch)))[0])
    draws = np.hstack(draws)
    np.quantile(draws, [0.025, 0.975], axis=1)
    return 1e6 * (time.perf_counter() - started) / draws.shape[1], draws[1].std(ddof=1)


print(*min(bootstrap(max(1, cells // k)) for cells in (15_000, 30_000, 60_000, 120_000, 240_000)))
