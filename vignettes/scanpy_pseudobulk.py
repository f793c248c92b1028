# %% [markdown]
# # Single cells with Scanpy
#
# In a single-cell study the replicates are donors, not cells. This vignette finds a donor who
# differs from the others, and the cell type in which the difference lies.
#
# The cells are simulated: 12 donors and 3 cell types. One donor's monocytes are stressed. Another
# donor gave only a few cells, which is no fault.

# %%
import tempfile
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import scanpy as sc
from scipy import sparse

import dodpy

rng = np.random.default_rng(0)
n_genes = 1000
donors = np.repeat(np.arange(12), [300] * 11 + [45])
types = rng.integers(3, size=len(donors))
means = rng.lognormal(-0.5, 1.2, n_genes) * rng.lognormal(0, 0.7, (3, n_genes))[types]
means *= rng.lognormal(0, 0.15, (12, n_genes))[donors]
means[(donors == 4) & (types == 2), :60] *= 5

adata = anndata.AnnData(
    sparse.csr_matrix(rng.poisson(means), dtype=np.float32),
    obs=pd.DataFrame(
        {
            "donor": [f"donor{donor:02}" for donor in donors],
            "condition": np.where(donors % 2, "case", "control"),
            "cell_type": np.array(["T", "B", "monocyte"])[types],
        },
        index=[f"cell{i}" for i in range(len(donors))],
    ),
    var=pd.DataFrame(index=[f"{'stress' if j < 60 else 'gene'}{j}" for j in range(n_genes)]),
)

# %% [markdown]
# Keep the raw counts in a layer before the usual steps. The test works best on summed counts.

# %%
adata.layers["counts"] = adata.X.copy()
sc.pp.normalize_total(adata)
sc.pp.log1p(adata)
sc.pp.pca(adata, n_comps=10)

# %% [markdown]
# ## Is a sample bad?
#
# `sample_key` sums each donor's cells. `donor11` is far noisier than the rest, but no more than its
# 45 cells explain, so it is `ok`. Its `distance_ratio` has that noise taken out.

# %%
dodpy.tl.dod(adata, sample_key="donor", groupby="condition", layer="counts")
whole = dodpy.tl.result(adata)
whole.table[["verdict", "cause", "pvalue", "distance_ratio", "n_cells"]].round(3)

# %% [markdown]
# `donor04` stands out, but a donor can do so merely by having an unusual mix of cell types. With
# `cell_type_key`, each type is tested on its own, and the error rate still holds for the study as a
# whole. This shows that only the donor's monocytes are at fault.

# %%
dodpy.tl.dod(
    adata,
    sample_key="donor",
    cell_type_key="cell_type",
    groupby="condition",
    layer="counts",
    key_added="by_type",
)
result = dodpy.tl.result(adata, key="by_type")
result

# %% [markdown]
# ## Why?
#
# These monocytes lie far from those of the other donors, because the stress genes are up.
# `dodpy.pl` draws from the annotated AnnData as it does from a `Result`.

# %%
ax = dodpy.pl.finding(adata, "donor04 / monocyte", key="by_type")

# %%
genes = result.explain("donor04 / monocyte", n_genes=5)
genes

# %% [markdown]
# Every cell has its sample's verdict, so Scanpy can colour by it. The three clusters are the cell
# types. One by one, the flagged cells look like any other monocytes.

# %%
sc.pl.pca(adata, color="by_type_verdict", groups=["outlier"])

# %% [markdown]
# ## What do I do?
#
# Stress in one donor's cells may come from their handling, or be that donor's biology. If it is the
# handling, leave out those cells and keep the donor's other types.

# %%
kept = adata[~adata.obs["by_type_outlier"]]
print(f"{kept.n_obs} of {adata.n_obs} cells are kept")

# %% [markdown]
# The result is saved with the AnnData, so the plots and the report work later from the file.

# %%
with tempfile.TemporaryDirectory() as scratch:
    adata.write_h5ad(Path(scratch, "cells.h5ad"))
    saved = dodpy.tl.result(anndata.read_h5ad(Path(scratch, "cells.h5ad")), key="by_type")
    saved.report(Path(scratch, "qc.html"))
saved.outliers

# %% [markdown]
# ## What do I write in the methods?
#
# That report ends with a full paragraph. In short:
#
# > Counts were summed by donor and cell type, and the sums were screened with dodpy within each
# > cell type and condition, at a nominal family-wise error rate of 0.05 over all types. One of 36
# > (the monocytes of donor04) was an outlier, and its cells were left out.

# %% tags=["remove-cell"]
# The text above holds.
assert whole.outliers == ["donor04"] and whole.table.loc["donor11", "verdict"] == "ok"
assert saved.outliers == ["donor04 / monocyte"] and len(saved.table) == 36
assert genes.index.str.startswith("stress").all() and (genes["direction"] == "up").all()
