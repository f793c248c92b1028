"""Invented tables under any header.

A header is written as 'name=kind' with bars between. '{}' in a name gives a column for each sample,
and '*' after the kind marks the columns that hold the values to be read.
"""

import numpy as np
import pandas as pd

GENES = 80
SAMPLES = ["ctl_1", "ctl_2", "ctl_3", "ko_1", "ko_2", "ko_3"]


def invent(header, samples=SAMPLES):
    """The frame, and the values of its marked columns as samples x genes."""
    rng = np.random.default_rng(0)
    level = rng.lognormal(5, 1.6, GENES)
    rows = np.arange(GENES)
    names, columns, marked = [], [], []

    def noisy():
        return level * rng.lognormal(0, 0.25, GENES)

    kinds = {
        "id": lambda: [f"Zq{rng.integers(10, 99)}x{row}" for row in rows],
        "text": lambda: rng.choice(["alpha", "beta chain", "unknown"], GENES),
        "mixed": lambda: rng.choice(["1", "2", "7", "11", "X", "3;3"], GENES),
        "empty": lambda: [""] * GENES,
        "row": lambda: rows + 1,
        "int": lambda: rng.integers(200, 90000, GENES),
        "few": lambda: rng.integers(1, 5, GENES),
        "float": lambda: rng.uniform(1, 900, GENES).round(3) + 0.0001,
        "p": lambda: rng.random(GENES).round(5),
        "signed": lambda: rng.normal(0, 2, GENES).round(4),
        "hits": lambda: rng.poisson(np.sqrt(level)) + 1,
        "count": lambda: rng.poisson(noisy()),
        "tpm": lambda: (noisy() / 7).round(4),
        "area": lambda: (noisy() * 1e3).round(2),
        "log": lambda: np.log2(noisy() * 1e3).round(4),
        "twin": lambda: (columns[-len(samples)] * rng.lognormal(-1, 0.05, GENES)).round(2),
        "mean": lambda: np.mean(marked[:3], axis=0).round(4),
        "sum": lambda: np.sum(marked, axis=0),
    }
    for part in header.split("|"):
        name, _, kind = part.rpartition("=")
        for sample in samples if "{}" in name else [""]:
            names.append(name.replace("{}", sample))
            columns.append(kinds[kind.rstrip("*")]())
            if kind.endswith("*"):
                marked.append(columns[-1])
    frame = pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)
    return frame, np.array(marked)


def as_text(frame):
    return frame.to_csv(sep="\t", index=False)
