# %% [markdown]
# # New samples against a trusted reference
#
# A sample is usually judged against the rest of its experiment, so a fault that a whole run shares
# goes unseen. If you have samples that you trust, as a core facility has its earlier runs, judge
# new ones against those.
#
# The arrays are real: B-cell leukaemias from the Bioconductor package ALL. The runs and the fault
# are made up. Sixty arrays serve as the reference, and twelve as a sound run. In another twelve,
# each probe is shifted by a random amount that all twelve share, as a bad lot of reagent might do.

# %%
import shutil
import subprocess
import sys

import numpy as np

import dodpy

ask = ["Rscript", "-e", "cat(system.file('data', 'ALL.rda', package = 'ALL'))"]
path = shutil.which("Rscript") and subprocess.check_output(ask, text=True)
if not path:
    sys.exit("It needs the Bioconductor package ALL (r-bioc-all on Debian).")

arrays = dodpy.read(path)
lineage = arrays.obs["BT"].astype(str).str[0]
b_cells = arrays[lineage == "B"]
trusted, sound_run, bad_run = b_cells[:60].copy(), b_cells[60:72].copy(), b_cells[72:84].copy()
bad_run.X += np.random.default_rng(0).normal(0, 1, bad_run.n_vars)  # log2 units

# %% [markdown]
# ## Is a sample bad?
#
# By itself the bad run passes, since its samples agree with each other. Test the reference in this
# way too, before you trust it.

# %%
alone = {"the bad run": dodpy.detect(bad_run), "the reference": dodpy.detect(trusted)}
for name, found in alone.items():
    print(f"{name}: {len(found.outliers)} outliers, {len(found.suspects)} suspects")

# %% [markdown]
# With `reference=`, each new sample is judged against the trusted ones alone. Genes are matched by
# name, and the transform is learnt on the reference. All twelve are now outliers.

# %%
result = dodpy.detect(bad_run, reference=trusted)
result

# %% [markdown]
# The sound run passes.

# %%
sound = dodpy.detect(sound_run, reference=trusted)
sound.table["verdict"].value_counts()

# %% [markdown]
# ## Why?
#
# Every sample of the bad run lies well beyond the reference's typical distance.

# %%
ax = dodpy.pl.finding(result, result.table["score"].idxmax())

# %% [markdown]
# Twelve separate accidents would move different genes. Here the samples depart from the reference
# in the same way, so the cause lies in what they share.

# %%
alike = {}
for name, run in ("the sound run", sound_run), ("the bad run", bad_run):
    alike[name] = np.median(np.corrcoef(run.X - trusted.X.mean(axis=0))[np.triu_indices(12, 1)])
    print(f"In {name}, two samples' departures typically correlate at {alike[name]:.2f}")

# %% [markdown]
# ## What do I do?
#
# When a whole run is flagged, look at the run and not at its samples: the reagents, the machine,
# the annotation, the processing. Repeat it if you can. If it holds all your conditions, it may
# still serve, with the run as a covariate in the analysis.
#
# To check new runs as they arrive, fit the scikit-learn estimator to the reference once. Its
# `predict` returns -1 for an outlier and 1 for any other sample.

# %%
watch = dodpy.DOD(novelty=True).fit(trusted)
predicted = [watch.predict(run) for run in (sound_run, bad_run)]
print(*predicted, sep="\n")

# %% [markdown]
# A sample is flagged only if it differs by more than the reference's samples do among themselves,
# and leukaemias vary a great deal. Twelve real T-cell leukaemias are at most suspects against these
# B-cell ones.

# %%
t_cells = dodpy.detect(arrays[lineage == "T"][:12], reference=trusted)
t_cells.table["verdict"].value_counts()

# %% [markdown]
# For such a difference, put both kinds in the reference and give `groups`, so that
# [labels are checked](wrong_labels.py).
#
# ## What do I write in the methods?
#
# `result.report("qc.html")` ends with a full paragraph. In short:
#
# > Each new array was compared with 60 earlier ones by dodpy, at a nominal family-wise error rate
# > of 0.05. All 12 arrays of one run were outliers, and that run was repeated.

# %% tags=["remove-cell"]
# The text above holds.
assert not sound.suspects
assert not any(found.outliers for found in (*alone.values(), sound, t_cells))
assert result.table["outlier"].all() and result.table["distance_ratio"].min() > 1.5
assert alike["the sound run"] < 0.3 < 0.6 < alike["the bad run"]
assert (predicted[0] == 1).all() and (predicted[1] == -1).all()
