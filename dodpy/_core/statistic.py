"""The paper's statistics. Each function takes one n x n matrix or a stack of them."""

import numpy as np


def diagonal(matrices: np.ndarray) -> np.ndarray:
    """A writable view of the diagonals."""
    return np.einsum("...ii->...i", matrices)


def centre(gram: np.ndarray) -> np.ndarray:
    """The Gram matrix of the same samples less their mean."""
    means = gram.mean(axis=0)
    return gram - means - means[:, None] + means.mean()


def squared_distances(gram: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Squared Euclidean distances between the samples of a Gram matrix."""
    lengths = diagonal(gram).copy()
    squares = np.multiply(gram, -2, out=out)
    squares += lengths[..., None, :]
    squares += lengths[..., :, None]
    # Only rounding makes an entry negative, and abs is faster than a clip.
    return np.abs(squares, out=squares)


def profiles(gram: np.ndarray, statistic: str) -> np.ndarray:
    """The matrix whose rows are compared: D for "dod", G for "dog". Overwrites `gram`."""
    if statistic == "dog":
        return gram
    return np.sqrt(squared_distances(gram, out=gram), out=gram)


def differences(rows: np.ndarray) -> np.ndarray:
    """Δ: the distance between rows i and j, leaving out columns i and j. Overwrites `rows`."""
    # Δ depends on neither the diagonal nor a shift of a column. Removing both leaves small
    # numbers, so the expansion of the squares below does not cancel.
    diagonal(rows)[...] = 0
    rows -= rows.sum(axis=-2, keepdims=True) / (rows.shape[-1] - 1)
    diagonal(rows)[...] = 0
    delta = rows @ rows.swapaxes(-1, -2)
    squared_distances(delta, out=delta)
    rows *= rows
    delta -= rows
    delta -= rows.swapaxes(-1, -2)
    diagonal(delta)[...] = 0
    return np.sqrt(np.abs(delta, out=delta), out=delta)


def differences_from(outsiders: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """δ between further samples and those of `rows`, given their distances to those alone."""
    centre = rows.sum(axis=0) / (len(rows) - 1)
    outsiders, rows = outsiders - centre, rows - centre
    diagonal(rows)[...] = 0
    squares = np.sum(outsiders**2, axis=1)[:, None] + np.sum(rows**2, axis=1)
    return np.sqrt(np.abs(squares - 2 * outsiders @ rows.T - outsiders**2))


def column_medians(delta: np.ndarray) -> np.ndarray:
    n = delta.shape[-1]
    # Δ is symmetric, so its column medians can be taken along contiguous rows.
    parted = np.partition(delta, n // 2, axis=-1)
    medians = parted[..., n // 2]
    if n % 2 == 0:
        medians = (medians + parted[..., : n // 2].max(axis=-1)) / 2
    return np.ascontiguousarray(medians)


def departures(delta: np.ndarray) -> np.ndarray:
    """t: the distance of each row of Δ from its column medians. Overwrites `delta`."""
    delta -= column_medians(delta)[..., None, :]
    return np.sqrt(np.einsum("...ij,...ij->...i", delta, delta))


def score_profiles(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """t and Δ for one distance or Gram matrix in any units."""
    unit = np.abs(rows).max() or 1.0
    delta = differences(rows / unit)
    return unit * departures(delta.copy()), unit * delta


def score_gram(gram: np.ndarray, statistic: str) -> tuple[np.ndarray, np.ndarray]:
    """t and Δ for the samples of one Gram matrix, taken as it is."""
    return score_profiles(profiles(gram.copy(), statistic))
