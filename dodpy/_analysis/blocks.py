"""Cutting a large cohort into random blocks, so that the cost is linear in its size."""

import numpy as np
import pandas as pd

from .._prepare.design import Design


def random_blocks(design: Design, size: int, seed: int) -> list[np.ndarray]:
    """Ascending positions for blocks of about `size` samples.

    Replicates must meet in a block: small groups are kept whole, large ones are cut into equal
    pieces, and the levels of the finest categorical covariate stay together where they fit.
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

    blocks: list[np.ndarray] = [np.empty(0, dtype=np.intp)]
    for unit in np.split(order, np.flatnonzero(np.diff(units[order])) + 1):
        for piece in np.array_split(unit, -(-len(unit) // size)):
            if len(blocks[-1]) + len(piece) > size and len(blocks[-1]) > size // 4:
                blocks.append(piece)
            else:
                blocks[-1] = np.concatenate([blocks[-1], piece])
    if len(blocks) > 1 and len(blocks[-1]) <= size // 4:
        blocks[-2:] = [np.concatenate(blocks[-2:])]
    return [np.sort(block) for block in blocks]
