# %% [markdown]
# # Scanpy with pseudobulk
#
# In a single-cell study the replicates are donors, not cells. This finds the donor that does not
# belong, and the cell type in which that shows.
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
# ## The usual steps
#
# Keep the raw counts in a layer. Sums of counts are what the test handles best.

# %%
adata.layers["counts"] = adata.X.copy()
sc.pp.normalize_total(adata)
sc.pp.log1p(adata)
sc.pp.pca(adata, n_comps=10)

# %% [markdown]
# ## Test the donors
#
# `sample_key` sums each donor's cells. `donor11` is far noisier than the rest, but no more than its
# 45 cells explain.

# %%
dodpy.tl.dod(adata, sample_key="donor", groupby="condition", layer="counts")
print(adata.uns["dod"]["table"][["verdict", "pvalue", "distance_ratio", "n_cells"]])

# %% [markdown]
# ## Within each cell type
#
# A change in one type is diluted in a whole donor, and a donor can stand out merely for its mix of
# types. `cell_type_key` avoids both, and the error rate still holds for the study as a whole.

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
print(result)
print(result.explain("donor04 / monocyte", n_genes=5))

# %% [markdown]
# ## Plot, save, filter
#
# Every cell has its sample's verdict, so Scanpy can colour by it. The results are saved with the
# AnnData, and plots and the report work from the file.

# %%
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    sc.pl.pca(adata, color="by_type_verdict", return_fig=True).savefig(folder / "cells.png")
    adata.write_h5ad(folder / "cells.h5ad")
    again = anndata.read_h5ad(folder / "cells.h5ad")
    dodpy.pl.scores(again, key="by_type").figure.savefig(folder / "scores.png")

kept = adata[~adata.obs["by_type_outlier"]]
print(f"{kept.n_obs} of {adata.n_obs} cells are kept")
