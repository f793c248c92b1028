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


def first_step(x, design, power, count, seed, groups=None):
    """The exact test's first scores, and null draws of their maximum."""
    n = len(x)
    members = [] if groups is None else [np.flatnonzero(groups == g) for g in set(groups)]
    if members:
        rest = np.eye(n) - design @ np.linalg.pinv(design)
        variances = np.empty(n)
        for rows in members:
            variances[rows] = lower_quartile(rest @ x, rest, rows)
        x, design = (a / np.sqrt(variances)[:, None] for a in (x, design))
    v = null_space(design.T)
    values, vectors = np.linalg.eigh(v.T @ x @ x.T @ v)
    lengths = values ** (power / 2) / math.sqrt(np.mean(values**power))
    unit = v / np.linalg.norm(v, axis=1, keepdims=True)
    # With a design, each distance is taken relative to what the design alone would make it.
    expected = np.sqrt(1 - unit @ unit.T + np.eye(n)) if design.shape[1] > 1 else 1

    def t(rotation):
        points = unit @ rotation * lengths
        for rows in members:
            if len(rows) <= 8:
                points[rows] /= math.sqrt(lower_quartile(points, unit, rows))
        return scores_of(np.array([[math.dist(a, b) for b in points] for a in points]) / expected)

    rotations = ortho_group.rvs(v.shape[1], size=count, random_state=seed)
    return t(vectors), np.array([t(h).max() for h in rotations])


def lower_quartile(points, expected, rows):
    """Of the squared distances among `rows`, each over that between the `expected` points."""
    ratios = sorted(
        (math.dist(points[i], points[j]) / math.dist(expected[i], expected[j])) ** 2
        for i in rows
        for j in rows
        if i < j
    )
    return ratios[(len(ratios) - 1) // 4]


def tempered_variances(x, design, power):
    """Each sample's squared length, from the power of the residuals' Gram matrix."""
    v = null_space(design.T)
    left, values, _ = np.linalg.svd(v.T @ x, full_matrices=False)
    tempered = v @ left @ np.diag(values ** (2 * power)) @ left.T @ v.T
    return (np.diag(tempered) / np.sum(v**2, axis=1)) ** (1 / power)


def position(x, second, i, markers, prior_df, power):
    """Where the genes that separate two levels, chosen without sample i, place it."""
    n = len(x)
    pooled = sum(((x[second == s] - x[second == s].mean(0)) ** 2).sum(0) for s in (False, True))
    own = np.array([x[j] for j in range(n) if j != i and second[j] == second[i]])
    other = x[second != second[i]]
    squares = ((own - own.mean(0)) ** 2).sum(0) + ((other - other.mean(0)) ** 2).sum(0)
    way = other.mean(0) - own.mean(0)
    strengths = way**2 / (squares + prior_df * statistics.median(pooled) / (n - 2))
    best = sorted(range(x.shape[1]), key=lambda g: -strengths[g])[:markers]
    weights = [(strengths[g] - strengths[best[-1]]) ** power for g in best]
    places = [min(max((x[i, g] - own[:, g].mean()) / way[g], -0.5), 1.5) for g in best]
    return np.average(places, weights=weights)
