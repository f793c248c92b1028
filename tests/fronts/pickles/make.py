"""Write dodpy-VERSION.pickle.xz with the release on the path. Never write a file again.

dodpy's own objects are pickled as any user's would be. Those of pandas and anndata become calls of
their public constructors, so that the files also open with other versions of those libraries.
"""

import lzma
import pickle
from functools import partial
from pathlib import Path

import anndata
import numpy as np
import pandas as pd

import dodpy


class Portable(pickle.Pickler):
    def reducer_override(self, value):
        if isinstance(value, pd.Index):
            return partial(pd.Index, name=value.name), (value.tolist(),)
        if isinstance(value, pd.Series):
            kind = "category" if value.dtype == "category" else None
            return pd.Series, (value.tolist(), value.index, kind, value.name)
        if isinstance(value, pd.DataFrame):
            return pd.DataFrame, ({name: c.tolist() for name, c in value.items()}, value.index)
        if isinstance(value, anndata.AnnData):
            return anndata.AnnData, (value.X, value.obs, value.var)
        return NotImplemented


def main():
    rng = np.random.default_rng(0)
    codes = np.arange(16) % 2
    values = rng.normal(size=(16, 60)) + rng.normal(0, 3, (2, 60))[codes]
    values[[0, 14]] += rng.normal(0, 4, (2, 60))
    codes[15] = 0
    X = pd.DataFrame(values, [f"s{i}" for i in range(16)], [f"g{j}" for j in range(60)])
    groups = pd.Series(pd.Categorical.from_codes(codes, ["a", "b"]), X.index, name="kind")
    results = {
        "named": dodpy.detect(X, groups=groups),
        "numbered": dodpy.detect(values, groups=codes, method="dod3"),
        "cut": dodpy.detect(X, groups=groups),
    }
    answers = {
        name: (result.outliers, result.explain(result.outliers[0]).index.tolist())
        for name, result in results.items()
    }
    results["cut"].table = results["cut"].table[:5]
    kept = {"X": X, "groups": groups, "results": results, "answers": answers}
    kept["estimator"] = dodpy.DOD(alpha=0.04).fit(X, groups=groups)
    if hasattr(kept["estimator"], "novelty"):
        adata = anndata.AnnData(X[1:12], obs=groups[1:12].to_frame())
        kept["watch_frame"] = dodpy.DOD(novelty=True).fit(X[1:12], groups=groups[1:12])
        kept["watch_anndata"] = dodpy.DOD(novelty=True).fit(adata, groups="kind")
        kept["predicted"] = kept["watch_frame"].predict(X[12:], groups=groups[12:]).tolist()
    with lzma.open(Path(__file__).parent / f"dodpy-{dodpy.__version__}.pickle.xz", "xb") as file:
        Portable(file, protocol=4).dump(kept)


if __name__ == "__main__":
    main()
