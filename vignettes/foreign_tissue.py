# %% [markdown]
# # Foreign tissue and sex in a real study
#
# A dissection can take a piece of the neighbouring organ with it. Only a few hundred genes change,
# so the sample looks ordinary on a PCA, but those genes change so much that they can head a list
# of differentially expressed genes. dodpy knows the marker genes of about twenty tissues, and
# looks for them in every human, mouse or rat matrix.
#
# The data are real: RNA-seq counts of 24 mouse placentas, from mothers kept under normal light
# (CL) or under circadian disruption (CD). They come from the GitHub repository
# `dclarktown/CD_mice_placenta`. Its authors left out sample 1012, which was "driving all the DESeq2
# results" although its RNA was perfect.

# %%
import os
import sys
from pathlib import Path

import dodpy

beside_the_source = Path(dodpy.__file__).parents[2] / "shared" / "data"
folder = Path(os.environ.get("DODPY_TEST_DATA", beside_the_source), "studies", "placenta_circadian")
if not folder.is_dir():
    sys.exit("It needs the study placenta_circadian of the public data (see docs/developing.md).")

adata = dodpy.read(folder / "matrix.tsv.gz", samples=folder / "samples.tsv")
adata.obs = adata.obs[["group", "sex"]]
adata.obs.value_counts(sort=False)

# %% [markdown]
# ## Is a sample bad?
#
# Nothing has to be switched on. The genes are named by Ensembl ids, which dodpy recognises.

# %%
result = dodpy.detect(adata, groups="group")
result

# %% [markdown]
# Sample 1012 has the most liver markers, and 1002 has a smaller share. Without the markers, neither
# would be noticed, because both lie at an ordinary distance from their group:

# %%
without = dodpy.detect(adata, groups="group", gene_sets=None)
without.table.loc[["1012", "1002"], ["verdict", "distance_ratio"]]

# %% [markdown]
# ## Why?
#
# Each dot is one sample. The two flagged samples are high in many liver genes at once, and that is
# what separates an admixture from one gene that happens to be switched on.

# %%
ax = dodpy.pl.markers(result, "liver")

# %% [markdown]
# A signature's name says which genes are high, and the anatomy has to say where they came from.
# Here the likely source is not the liver but the yolk sac, which is attached to the placenta and
# makes the same apolipoproteins and albumin.
#
# ## What do I do?
#
# Both samples belong to the group CL, so the liver genes look as if circadian disruption had
# lowered them. Here are the mean counts per million of three of them in each group, with and
# without the two samples.

# %%
symbols = {
    "ENSMUSG00000032083": "Apoa1",
    "ENSMUSG00000005681": "Apoa2",
    "ENSMUSG00000029368": "Alb",
}
counts = adata.to_df()
cpm = (1e6 * counts[list(symbols)].div(counts.sum(axis=1), axis=0)).rename(columns=symbols)
cpm.groupby(adata.obs["group"], observed=True).mean().round(1)

# %%
kept = cpm.drop(["1012", "1002"]).groupby(adata.obs["group"], observed=True).mean()
kept.round(1)

# %% [markdown]
# Most of the difference came from those two. With a share of about one percent or less, the other
# genes of these samples are sound. So you can keep both samples and leave the liver genes out of
# the analysis, or leave the samples out if those genes matter to your question.
#
# ## Is the sex right?
#
# The sheet has a column called `sex`, so dodpy has already compared it with XIST and the Y genes,
# and found no contradiction. To see a finding, we now enter one sample's sex wrongly.

# %%
mistaken = adata.copy()
mistaken.obs.loc["1005", "sex"] = "Female"
checked = dodpy.detect(mistaken, groups="group")
checked.table.loc["1005", "reason"]

# %%
ax = dodpy.pl.markers(checked, "sex")

# %% [markdown]
# The male placentas have some XIST too, from the mother's cells. It is far below the females'
# level, so they are not called mixtures.
#
# [Tissues, sex and gene sets](../docs/signatures.md) has the method and its limits, and shows how
# to add your own gene sets.

# %% tags=["remove-cell"]
# The text above holds.
liver = result.table.query("signature == 'liver'").sort_values("share", ascending=False)
assert liver.index.tolist() == ["1012", "1002"] and set(liver["group"]) == {"CL"}
assert liver["share"].max() < 0.015
assert (without.table.loc[liver.index, "verdict"] == "ok").all()
means = cpm.groupby(adata.obs["group"], observed=True).mean()
assert (kept.loc["CL"] - kept.loc["CD"] < (means.loc["CL"] - means.loc["CD"]) / 2).all()
assert "sex" not in set(result.table["signature"])
assert checked.table.query("signature == 'sex'").index.tolist() == ["1005"]
