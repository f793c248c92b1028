# %% [markdown]
# # Bulk RNA-seq QC from a count file
#
# From a table of raw counts and a sample sheet to verdicts, their reasons, a report, and a matrix
# for the analysis that follows.
#
# The counts are simulated, so the truth is known. First they are written as a pipeline would leave
# them: genes in rows, samples in columns, and a sheet in some other order.

# %%
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib import pyplot

import dodpy

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

simulated = dodpy.datasets.example()
simulated.to_df().T.to_csv(folder / "counts.tsv", sep="\t", index_label="gene_id")
sheet = simulated.obs[["condition", "batch"]].sort_values("batch")
sheet.to_csv(folder / "samples.tsv", sep="\t", index_label="sample")

# %% [markdown]
# ## Read and test
#
# `read` works out which way the table lies and matches the sheet by name. Give `detect` the raw
# counts: it filters, normalises and logs them itself. Give it the design too, so that each sample
# is compared with its own replicates. The notes tell every choice that was made.

# %%
adata = dodpy.read(folder / "counts.tsv", samples=folder / "samples.tsv")
result = dodpy.detect(adata, groups="condition", covariates="batch")
print(result)

# %% [markdown]
# The p-values are already corrected for the number of samples. Beside the truth, and with the
# shallowest library added, which is sound: low depth alone does not make an outlier.

# %%
table = result.table.join(simulated.obs["fault"])
shown = (table["verdict"] != "ok") | (table["depth"] == table["depth"].min())
print(table.loc[shown, ["fault", "verdict", "pvalue", "distance_ratio", "resembles", "depth"]])

# %% [markdown]
# ## Look
#
# In the PCA, `control_04` sits among the treated samples. The degraded `treated_07` is easy to
# miss there, but makes a dark cross in the heatmap.

# %%
dodpy.pl.overview(result).savefig(folder / "overview.png")

# %% [markdown]
# ## Ask why
#
# Contamination adds reads from a few foreign genes: all go up, and they make up much of the
# distance. Degradation moves many genes a little.

# %%
figure, axes = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
for sample, ax in zip(["control_09", "treated_07"], axes, strict=True):
    dodpy.pl.genes(result, sample, ax=ax)
    share = result.explain(sample, n_genes=50)["share"].sum()
    print(f"{sample}: its top 50 genes make up {share:.0%} of its squared distance")
figure.savefig(folder / "genes.png")

# %% [markdown]
# ## Decide, and hand on
#
# An outlier is a question for the lab's records. A swapped label can be corrected if they confirm
# it; a contaminated or degraded library is usually left out. A suspect deserves a look, and no
# more. An `ok` is not proof of quality, so keep your other checks.
#
# The report is one file for whoever has to decide, and ends with a paragraph for the methods.

# %%
result.report(folder / "qc.html")
kept = adata[~result.table["outlier"].to_numpy()]
print(f"{kept.n_obs} of {adata.n_obs} samples are kept")

# %% [markdown]
# ## The same in one command
#
# `python -m dodpy` is the `dodpy` command. `kept.tsv` holds the raw counts without the outliers,
# genes in rows as they came, ready for DESeq2 or edgeR.

# %%
command = (
    "dodpy detect counts.tsv --samples samples.tsv --group condition --covariate batch "
    "-o qc.tsv --without-outliers kept.tsv"
)
subprocess.run([sys.executable, "-m", *command.split()], cwd=folder, check=True)
print("The same samples:", dodpy.read(folder / "kept.tsv").obs_names.equals(kept.obs_names))

# %%
scratch.cleanup()
