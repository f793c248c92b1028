"""Results that were pickled as objects, before a pickle held the stored form.

Such pickles name these classes, which must stay importable: for dodpy 0.1, `_result.Result`,
`_analysis.evidence.Evidence` and `_analysis.drivers.Drivers`; for 0.2, `_result.result.Result`,
`_notes.Note`, and `Diagnostics`, `Drivers` and `Contrast` in `_result.diagnostics`.
"""

from typing import Any

import numpy as np

from .._notes import info
from .diagnostics import Diagnostics, Drivers


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes of today's Result from those that an earlier release pickled."""
    if "_diagnostics" in state:
        # Release 0.2. The constructor fills the fields that were added since.
        return state | {"_diagnostics": Diagnostics(**vars(state["_diagnostics"]))}
    state, n = dict(state), len(state["table"])
    arrays = vars(state.pop("_evidence"))
    if n != len(arrays["pca"]):
        # The user dropped rows, and 0.1 did not record which row of its arrays is which sample.
        arrays = arrays | {
            "pca": np.full((n, 2), np.nan),
            "delta": np.empty((0, 0)),
            "delta_rows": np.empty(0, dtype=np.intp),
            "source": Drivers(np.full((n, 1), -1), np.zeros((n, 1)), np.zeros((n, 1))),
        }
    return state | {
        "params": dict.fromkeys(("scatter", "n_reference", "suspect_threshold")) | state["params"],
        "_table": state["table"].copy(),
        "_notes": [info("stored", text) for text in state["notes"]],
        "_diagnostics": Diagnostics(**arrays),
    }
