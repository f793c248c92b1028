# %% [markdown]
# # Wrong labels in a real study
#
# A sample with the wrong label is a good measurement of the wrong thing, so it need not look
# unusual. Any label that leaves a mark on some genes can be checked, and sex is the usual one.
#
# The data are real, and nothing is planted: 128 Affymetrix arrays of acute lymphoblastic leukaemia
# from the Ritz Laboratory, in the Bioconductor package ALL. R is used only to locate the file.

# %%
import shutil
import subprocess
import sys

import dodpy

ask = ["Rscript", "-e", "cat(system.file('data', 'ALL.rda', package = 'ALL'))"]
path = shutil.which("Rscript") and subprocess.check_output(ask, text=True)
if not path:
    sys.exit("It needs the Bioconductor package ALL (r-bioc-all on Debian).")

adata = dodpy.read(path)
adata.obs["lineage"] = adata.obs["BT"].astype(str).str[0]  # B or T cells
adata.obs.value_counts(["lineage", "sex"], dropna=False, sort=False)

# %% [markdown]
# ## Is a sample bad?
#
# Within their lineages, all the arrays pass.

# %%
unchecked = dodpy.detect(adata, groups="lineage")
unchecked.table["verdict"].value_counts()

# %% [markdown]
# dodpy always tests whether each sample fits its group label. `check=` adds further labels, under
# the same error rate. It needs no gene names, because it finds the genes that tell the levels apart
# in the data. That matters here, where the genes are named by probe. With symbols or Ensembl ids, a
# column called sex is [checked without being asked](../docs/signatures.md).

# %%
result = dodpy.detect(adata, groups="lineage", check="sex")
result

# %% [markdown]
# ## Why?
#
# Two samples recorded as men lie among the women, and three recorded as women among the men. Their
# `distance_ratio` is near 1, since a handful of genes in 12,625 hardly moves a sample. For the same
# reason, a PCA or a dendrogram of all genes would not show them.

# %%
ax = dodpy.pl.finding(result, "04016")

# %% [markdown]
# `explain` lists first the genes behind the finding. Here are the log2 values of the first three:
# the median of each sex, and then the five samples.

# %%
probes = result.explain("04016", n_genes=3).index
values = adata[:, probes].to_df().join(adata.obs["sex"])
values.groupby("sex", observed=True).median().round(1)

# %%
values.loc[result.outliers].round(1)

# %% [markdown]
# `41214_at` and `38355_at` measure RPS4Y1 and DDX3Y, on the Y chromosome, and `38446_at` measures
# XIST, which only women express. So dodpy found the sex genes without knowing their names.
#
# ## What do I do?
#
# Go to the records. The data cannot tell which of these happened:
#
# | What happened | What to do |
# |---|---|
# | The sex was entered wrongly | Correct it, and keep the sample |
# | Two patients' tubes or files were swapped | Swap all their labels, if the records say whose |
# | It is biology, such as a loss of Y in the tumour, or a graft | Keep it, and say so |
#
# Where the records cannot settle it, every other label of that sample is in doubt, so leave it out.

# %%
kept = adata[~result.table["outlier"].to_numpy()]
print(f"{kept.n_obs} of {adata.n_obs} samples are kept")

# %% [markdown]
# A swap between two patients of one sex goes unseen by this check, and such swaps are about as
# common. So check every label that you have: a donor with several samples, a genotype, a tissue.
# In the shell, that is `--check sex --check donor`.
#
# ## What do I write in the methods?
#
# `result.report("qc.html")` ends with a full paragraph. In short:
#
# > Samples were screened with dodpy within each lineage, and their recorded sex was checked against
# > their expression, at a nominal family-wise error rate of 0.05. Five of 128 arrays (04016, 19008,
# > 22010, 26003 and 36002) resembled the other sex, and were left out.

# %% tags=["remove-cell"]
# The text above holds.
found = result.table.query("verdict != 'ok'")
assert not unchecked.outliers and not unchecked.suspects
assert set(found.query("resembles == 'F'").index) == {"04016", "36002"} and len(found) == 5
assert set(found.query("resembles == 'M'").index) == {"19008", "22010", "26003"}
assert found["outlier"].all() and found["distance_ratio"].between(0.8, 1.2).all()
assert set(probes) == {"41214_at", "38355_at", "38446_at"}
