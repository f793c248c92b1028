# %% [markdown]
# # The benchmark against R
#
# Does dodpy compute what the paper prints, how much time does it save, and how do its verdicts
# compare with the rules that people run in R? The data are simulated, so the truth is known.
#
# This needs R with the package rrcov, and rpy2 (`pip install ".[r]"` in a clone of dodpy).

# %%
import sys

import pandas as pd

import dodpy
from dodpy.bench.bridge import RUnavailableError

X, truth = dodpy.datasets.simulate("AR", n=24, p=1000, n_outliers=2)
print("The true outliers:", *truth.index[truth])

try:
    dodpy.compare(X, methods=["r:pcahubert"])
except RUnavailableError as missing:
    sys.exit(f"It needs R, rrcov and rpy2. {missing}")

# %% [markdown]
# ## The same answer, sooner
#
# `"r:dod1"` and `"r:dod3"` are the paper's Algorithms 1 and 3 written down in R as printed, sharing
# no code with dodpy. Algorithm 1 involves no rotations, so the two must agree. For Algorithm 3 each
# language draws its own, so a sample right at the threshold may go either way.

# %%
table = dodpy.compare(X, methods=["dod1", "r:dod1", "dod3", "r:dod3"])
table[table.any(axis=1)]

# %%
seconds = table.attrs["seconds"]
print(f"Algorithm 3: {seconds['dod3']:.3f} s in dodpy, {seconds['r:dod3']:.1f} s in literal R")

# %% [markdown]
# The literal version rotates the whole matrix and measures all its distances again, 300 times.
# dodpy reads the genes once, and a rotation then costs the same however many there are, so its lead
# grows with the number of genes. `dodpy bench against_r` times both at full size.
#
# ## Who is right?
#
# One data set says little. Here are ten with two outliers and ten with none, judged by dodpy's
# default, by ROBPCA from rrcov, and by the rules of arrayQualityMetrics and WGCNA.

# %%
methods = ["dod", "r:pcahubert", "aqm", "zk"]
found, false_alarms = [], []
for seed in range(10):
    spoiled, truth = dodpy.datasets.simulate("AR", n=24, p=1000, n_outliers=2, rng=seed)
    clean, _ = dodpy.datasets.simulate("AR", n=24, p=1000, rng=100 + seed)
    found.append(dodpy.compare(spoiled, methods=methods)[truth].sum())
    false_alarms.append(dodpy.compare(clean, methods=methods).any())

tally = pd.DataFrame(
    {"outliers found, of 20": sum(found), "false alarms, of 10": sum(false_alarms)}
)
tally

# %% [markdown]
# Outliers this plain are easy to find, so the methods differ mainly on clean data. dodpy's default
# limits the chance of any false alarm in a data set. It expects samples to vary as real ones do, so
# on normal data it is stricter than it needs to be. The other rules judge each sample by itself, so
# the chance that they flag a sound one grows with the number of samples.
#
# Ten data sets give only a rough count, and real data are not normal.
# [Error rates](../docs/error-rates.md) compares the methods on real studies, and `dodpy reproduce`
# repeats [the paper's comparison](../docs/reproducing.md). To try your data:
#
# ```sh
# dodpy compare counts.tsv --samples sheet.tsv --group condition --methods dod r:pcahubert aqm zk
# ```

# %% tags=["remove-cell"]
# The text above holds.
assert table["dod1"].equals(table["r:dod1"])
assert tally.iloc[:, 0].min() >= 16
assert tally.iloc[0, 1] <= 1 < tally.iloc[1:, 1].max()
