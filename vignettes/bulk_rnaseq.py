# %% [markdown]
# # Bulk RNA-seq from a count file
#
# This vignette starts from a table of raw counts and a sample sheet. It finds the bad samples,
# shows why they are bad, and ends with a matrix to analyse and a paragraph for the paper.
#
# The counts are simulated, so the truth is known. First they are written to a scratch folder as a
# pipeline would leave them: genes in rows, samples in columns, and a sheet in some other order.

# %%
import subprocess
import sys
import tempfile
from pathlib import Path

import dodpy

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

simulated = dodpy.datasets.example()
simulated.to_df().T.to_csv(folder / "counts.tsv", sep="\t", index_label="gene_id")
sheet = simulated.obs[["condition", "batch"]].sort_values("batch")
sheet.to_csv(folder / "samples.tsv", sep="\t", index_label="sample")

# %% [markdown]
# ## Is a sample bad?
#
# `read` works out whether the samples are rows or columns, and matches the sheet by name. Give
# `detect` the raw counts, which it filters, normalises and logs itself. Give it the design too, so
# that each sample is compared with its own replicates. The notes list every choice that it made.

# %%
adata = dodpy.read(folder / "counts.tsv", samples=folder / "samples.tsv")
result = dodpy.detect(adata, design="~ batch + condition")
result

# %% [markdown]
# Three samples are outliers, and their p-values already allow for testing 24. The first plot shows
# the decision: a sample beyond the dashed line is an outlier. The suspect lies far to the left,
# because it was flagged for its depth and not for its score.

# %%
ax = dodpy.pl.scores(result)

# %% [markdown]
# The outliers are the three planted faults, and each has the `cause` that fits it. The suspect is a
# sound library that is merely shallow.

# %%
table = result.table.join(simulated.obs["fault"])
table.query("verdict != 'ok' or fault != 'none'")[["fault", "verdict", "cause", "weight"]]

# %% [markdown]
# ## Why?
#
# `pl.finding` draws the picture that fits the cause. `control_04` is a good library with the wrong
# label: on the genes that separate the conditions, it lies among the treated samples.

# %%
ax = dodpy.pl.finding(result, "control_04")

# %% [markdown]
# In `control_09` a few genes are far too high, as happens when material from another tissue or
# organism gets into a sample. In human, mouse and rat data, dodpy names the tissue if it knows it.

# %%
ax = dodpy.pl.finding(result, "control_09")

# %%
result.explain("control_09", n_genes=5)

# %% [markdown]
# `treated_07` is degraded. Many genes have moved a little, so the top genes explain little.

# %%
ax = dodpy.pl.finding(result, "treated_07")

# %%
shares = {name: result.explain(name, n_genes=50)["share"].sum() for name in result.outliers}
for name in "control_09", "treated_07":
    print(f"{name}: its top 50 genes make up {shares[name]:.0%} of its squared distance")

# %% [markdown]
# ## What do I do?
#
# First see whether the outliers matter. `impact` counts the genes that differ between the
# conditions, with all samples and without the outliers. It keeps `control_04`, because leaving out
# a sample for resembling the other group would exaggerate the difference.

# %%
result.impact()[["all_samples", "without_outliers", "in_both"]]

# %% [markdown]
# [The advice on each cause](../docs/questions.md) begins with the laboratory's records.
# Suppose that they confirm the wrong label, the contamination and the degraded RNA. Correct the
# label, remove the other two samples, and test again to see that the new label fits. The shallow
# library stays, because models of counts allow for depth.

# %%
mended = adata[~adata.obs_names.isin(["control_09", "treated_07"])].copy()
mended.obs.loc["control_04", "condition"] = "treated"
again = dodpy.detect(mended, design="~ batch + condition")
print(f"{len(again.outliers)} outliers; control_04 is", again.table.loc["control_04", "verdict"])

# %% [markdown]
# Do not go on testing and removing until nothing is flagged, because the error rate holds for one
# run only. Do not remove a sample for being a suspect, and do not take `ok` as proof of quality.
#
# A pipeline can drop all the outliers in one command. `kept.tsv` holds the raw counts without them,
# genes in rows as they came, ready for DESeq2 or edgeR.

# %%
command = (
    "dodpy detect counts.tsv --samples samples.tsv --group condition --covariate batch "
    "-o qc.tsv --without-outliers kept.tsv"
)
subprocess.run(
    [sys.executable, "-m", *command.split()], cwd=folder, check=True, capture_output=True
)
kept = dodpy.read(folder / "kept.tsv")
print(f"{kept.n_obs} of {adata.n_obs} samples are kept")

# %% [markdown]
# ## What do I write in the methods?
#
# The report is one HTML file, which you can send on. It ends with a paragraph on this run.

# %%
result.report(folder / "qc.html")

# %% tags=["remove-input"]
# Only to show that paragraph here.
import re  # noqa: E402

from IPython.display import HTML  # noqa: E402

page = (folder / "qc.html").read_text(encoding="utf-8")
HTML(re.search(r'id="methods".*?(<blockquote.*?</blockquote>)', page, re.DOTALL)[1])

# %% [markdown]
# Add what you did about each sample, and whether your conclusions change with it.

# %% tags=["remove-cell"]
# The text above holds.
causes = {"control_04": "label", "control_09": "genes", "treated_07": "distance"}
assert result.table.query("outlier")["cause"].to_dict() == causes
assert result.table.loc[result.suspects, "cause"].to_dict() == {"treated_03": "depth"}
assert shares["control_09"] > 3 * shares["treated_07"]
assert not again.outliers and again.table.loc["control_04", "verdict"] == "ok"
assert set(adata.obs_names) - set(kept.obs_names) == set(causes)
scratch.cleanup()
