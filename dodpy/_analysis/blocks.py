"""Cutting a large cohort into random blocks, so that the cost is linear in its size."""

import numpy as np
import pandas as pd

from .._prepare.design import Design

# A group is never cut finer than this, so that each piece has a typical distance of its own.
_LEAST_PIECE = 10


def size_for_levels(design: Design, size: int, most: int) -> int:
    """The block size, from `size` up to `most`, at which a piece of every group fits in a block."""
    pieces = np.minimum(np.bincount(design.groups + 1)[1:], _LEAST_PIECE).sum()
    return int(pieces) if size < pieces <= most else size


def random_blocks(design: Design, size: int, seed: int) -> list[np.ndarray]:
    """Ascending positions for blocks of about `size` samples.

    Replicates must meet in a block: small groups are kept whole, and the levels of the finest
    categorical covariate stay together where they fit. Large groups are cut into pieces that are
    dealt among the blocks, so that labels can be checked in each.
    """
    generator = np.random.default_rng(seed)
    factors = [c for _, c in design.covariates.items() if isinstance(c.dtype, pd.CategoricalDtype)]
    levels = np.zeros(len(design.groups), dtype=np.intp)
    if factors:
        levels = max(factors, key=pd.Series.nunique).cat.codes.to_numpy().astype(np.intp) + 1
    shuffled = generator.permutation(len(levels))
    # A factor with many small levels, such as donor, binds samples more tightly than their groups.
    units = levels if np.median(np.bincount(levels)[levels]) <= size / 4 else design.groups
    order = shuffled[np.lexsort((levels[shuffled], units[shuffled]))]

    members = np.split(order, np.flatnonzero(np.diff(units[order])) + 1)
    shared_by = max(len(members), 4) if units is design.groups else 4
    most = size if len(members) == 1 else max(size // shared_by, _LEAST_PIECE)
    pieces = [
        ((number + 0.5) / count, piece)
        for unit in members
        for count in [-(-len(unit) // most)]
        for number, piece in enumerate(np.array_split(unit, count))
    ]
    blocks: list[np.ndarray] = [np.empty(0, dtype=np.intp)]
    for _, piece in sorted(pieces, key=lambda placed: placed[0]):
        if len(blocks[-1]) + len(piece) > size and len(blocks[-1]) > size // 4:
            blocks.append(piece)
        else:
            blocks[-1] = np.concatenate([blocks[-1], piece])
    if len(blocks) > 1 and len(blocks[-1]) <= size // 4:
        blocks[-2:] = [np.concatenate(blocks[-2:])]
    return [np.sort(block) for block in blocks]
