"""Bootstraps of a line in equal groups, batched across replicates. Prints microseconds a replicate, and the slope's error.

It has every advantage that the service has: per-group summaries, the same tolerance, converged replicates dropped, and the
best of several batch sizes.
"""
import sys
import time

import numpy as np
from scipy.special import digamma, polygamma

TOLERANCE = 1e-4
replicates, mode = int(sys.argv[2]), sys.argv[3]
table = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
column = 1 if mode in ("power-of-mean", "iterated") else 0
table = table[np.argsort(table[:, column], kind="stable")]
labels, x, y = np.unique(table[:, column]), table[:, 1], table[:, 2]
k = len(labels)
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


def sum_squares(b0, b1, totals, d0, d1):
    squares = grams @ np.stack([d0 * d0, 2 * d0 * d1, d1 * d1])
    squares += totals
    squares -= b0 * (2 * d0)
    squares -= b1 * (2 * d1)
    return squares


def estimate_prior(squares, level, slope):
    """Returns gamma, and gamma times tau."""
    z = np.log(squares + 1e-4 * np.median(squares, axis=0))
    fitted, used = z.mean(0, keepdims=True), 1
    if mode in ("log-linear", "power-of-mean"):
        u = labels[:, None]
        if mode == "power-of-mean":
            means = level + slope * u
            u = np.log(np.maximum(means, 1e-3 * means.max(0)))
        u = u - u.mean(0)
        fitted, used = fitted + u * ((u * z).sum(0) / (u * u).sum(0)), 2
    z -= fitted
    gamma = np.interp(np.einsum("kb,kb->b", z, z) / (k - used) - polygamma(1, n / 2), spreads, gammas)
    return gamma, gamma * np.exp(fitted - np.log(n) - log_mean(n) + log_mean(gamma))


def fit(b0, b1, totals, truth):
    """Each argument has a row to a group and a column to a replicate."""
    weights = np.ones_like(b0)
    d0, d1, _ = solve(weights, b0, b1)
    if mode in ("ols", "iterated"):
        for _ in range(2 if mode == "iterated" else 0):
            weights = n / sum_squares(b0, b1, totals, d0, d1)
            d0, d1, _ = solve(weights, b0, b1)
        return np.stack([d0, d1]), weights

    result, active = np.empty((2, b0.shape[1])), np.arange(b0.shape[1])
    for step in range(500):
        squares = sum_squares(b0, b1, totals, d0, d1)
        if step < 3:
            gamma, prior = estimate_prior(squares, truth[0] + d0, truth[1] + d1)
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
beta, weights = fit(observed.sum(1), (observed * blocks[:, :, 1:]).sum(1), (observed**2).sum(1), (0, 0))
w = np.repeat(weights[:, 0], n)
leverage = w * np.einsum("ij,jk,ik->i", X, np.linalg.inv(X.T @ (w[:, None] * X)), X)
residuals = ((y - X @ beta[:, 0]) / (1 if mode == "group" else np.sqrt(1 - leverage))).reshape(k, n)
loadings = (blocks * residuals[:, :, None]).transpose(0, 2, 1).copy()
group_products, group_totals = loadings.sum(2), (residuals**2).sum(1)


def draw(random, batch):
    if mode == "group":
        # The groups share one design, so only their summaries need be drawn.
        drawn = random.integers(0, k, (k, batch))
        return group_products[drawn, 0], group_products[drawn, 1], group_totals[drawn]
    products = loadings @ (random.integers(0, 2, (k, n, batch), dtype=np.int8) * 2.0 - 1)
    return products[:, 0], products[:, 1], np.broadcast_to(group_totals[:, None], (k, batch))


def bootstrap(batch):
    random, started = np.random.default_rng(1), time.perf_counter()
    draws = np.hstack([fit(*draw(random, batch), beta[:, 0])[0] for _ in range(replicates // batch)])
    np.quantile(draws, [0.025, 0.975], axis=1)
    return 1e6 * (time.perf_counter() - started) / draws.shape[1], draws[1].std(ddof=1)


print(*min(bootstrap(max(1, cells // k)) for cells in (15_000, 30_000, 60_000, 120_000, 240_000)))
