"""From a choice of tables and methods to one row per cell."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from ..._notes import InputError
from ..._utils.progress import progress
from .agreement import cells
from .replicates import complete
from .scenarios import TABLES, Folder, Scenario, scenarios
from .store import Record

METHODS = ("dod1", "dod2", "dod3", "dog1", "dog2", "dog3", "srout", "rmdp", "pcout", "dod")
# Enough for a standard error, at a fiftieth of the simulation's cost.
QUICK_REPLICATES = 20


def reproduce(
    *,
    tables: Sequence[int] = TABLES,
    methods: Sequence[str] = METHODS,
    quick: bool = False,
    as_written: bool = False,
    data: Folder = None,
    store: Folder = None,
    fresh: bool = False,
    seed: int = 0,
) -> pd.DataFrame:
    """Run the experiments of Lee and Jeon (2025) again.

    Parameters
    ----------
    tables, methods
        Which of the six tables, and which of the paper's nine methods and our ``"dod"``.
    quick
        Run only the first 20 replicates (two per person for the faces).
    as_written
        Leave out the settings that the paper does not state but that its figures imply.
    data
        The folder of the real data sets; by default they are downloaded.
    store
        A folder that keeps finished replicates, for later runs to take up.
    fresh
        Discard what is stored for these tables and methods.
    seed
        Decides every data set and every rotation.

    Returns
    -------
    A row per cell: `table`, `setting`, `method`, `measure`, `replicates`, `ours` with its standard
    error `ours_error`, `paper`, the standard error of their difference `difference_error`, and
    `agrees`. The last three are missing for ``"dod"``, which is not in the paper.
    """
    methods = list(dict.fromkeys(method.lower() for method in methods))
    _check(tables, methods, seed)
    chosen = scenarios(tables, data, as_written=as_written)
    folder = None if store is None else Path(store).expanduser()
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
    work = [(s, _wanted(s, quick), _records(s, methods, folder, seed, fresh)) for s in chosen]
    left = sum(max(n - len(r.counts), 0) for _, n, records in work for r in records.values())
    rows = []
    # Threads only slow down products this small.
    with progress(left, "runs") as bar, threadpool_limits(1):
        for scenario, n, records in work:
            bar.set_description(f"table {scenario.table}, {scenario.setting}", refresh=False)
            complete(scenario, records, replicates=n, seed=seed, advance=bar.update)
            for method, record in records.items():
                rows += list(cells(scenario, method, record.counts[:n]))
    return pd.DataFrame(rows).astype({"agrees": "boolean"})


def _check(tables: Sequence[int], methods: Sequence[str], seed: int) -> None:
    for what, given, known in (("tables", tables, TABLES), ("methods", methods, METHODS)):
        if not given or not set(given) <= set(known):
            raise InputError(
                f"Asked for the {what} {list(given)}; choose among {', '.join(map(str, known))}."
            )
    if seed < 0:
        raise InputError(f"The seed is {seed}; give a whole number that is not negative.")


def _wanted(scenario: Scenario, quick: bool) -> int:
    return max(QUICK_REPLICATES, 2 * scenario.strata) if quick else scenario.replicates


def _records(
    scenario: Scenario, methods: Sequence[str], folder: Path | None, seed: int, fresh: bool
) -> dict[str, Record]:
    shared = {
        "table": scenario.table,
        "setting": scenario.setting,
        "scale": scenario.scale,
        "seed": seed,
    }
    return {
        m: Record(folder, {**shared, "method": m, **scenario.options.get(m, {})}, fresh=fresh)
        for m in methods
    }
