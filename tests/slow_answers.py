"""The definitions, loop by loop. Nothing here comes from dodpy."""

import math
import statistics

import numpy as np
from scipy.linalg import null_space
from scipy.stats import ortho_group


def scores_of(m):
    n = len(m)
    delta = [
        [
            math.sqrt(sum((m[i][k] - m[j][k]) ** 2 for k in range(n) if k not in (i, j)))
            for j in range(n)
        ]
        for i in range(n)
    ]
    medians = [statistics.median(delta[i][j] for i in range(n)) for j in range(n)]
    return np.array([math.dist(row, medians) for row in delta])


def scores(x, statistic="dod", centre=True):
    x = np.asarray(x, dtype=np.float64)
    x = x - x.mean(axis=0) if centre else x
    pair = math.dist if statistic == "dod" else np.dot
    return scores_of([[pair(a, b) for b in x] for a in x])


def rotated_scores(x, statistic, count, seed):
    x = x - x.mean(axis=0)
    rotations = ortho_group.rvs(len(x), size=count, random_state=seed)
    return np.array([scores(h @ x, statistic, centre=False) for h in rotations])


def two_means(t):
    """The upper cluster of the best of all splits."""
    splits = [t > cut for cut in np.sort(t)[:-1]]
    return min(splits, key=lambda up: up.sum() * t[up].var() + (~up).sum() * t[~up].var())


def first_step(x, design, power, count, seed):
    """The stepwise test's first scores without groups, and null draws of their maximum."""
    v = null_space(design.T)
    values, vectors = np.linalg.eigh(v.T @ x @ x.T @ v)
    lengths = values**power / math.sqrt(np.mean(values ** (2 * power)))
    unit = v / np.linalg.norm(v, axis=1, keepdims=True)
    # With covariates, each distance is taken relative to what the design alone would make it.
    expected = np.sqrt(1 - unit @ unit.T + np.eye(len(x))) if design.shape[1] > 1 else 1

    def t(rotation):
        points = unit @ rotation * lengths
        return scores_of(np.array([[math.dist(a, b) for b in points] for a in points]) / expected)

    rotations = ortho_group.rvs(v.shape[1], size=count, random_state=seed)
    return t(vectors), np.array([t(h).max() for h in rotations])
