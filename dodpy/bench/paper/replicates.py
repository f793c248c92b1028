"""Running the methods on a scenario's replicates."""

import time
import zlib
from collections.abc import Callable, Mapping

import numpy as np

from ..._prepare.dense import dense
from .judge import Judge
from .scenarios import Scenario
from .store import Record

# Little work is lost to a kill, and little time to writing.
SECONDS_BETWEEN_SAVES = 5


def complete(
    scenario: Scenario,
    records: Mapping[str, Record],
    *,
    replicates: int,
    seed: int,
    advance: Callable[[int], object],
) -> None:
    """Bring each method's record up to `replicates`, saving on the way and when interrupted."""
    saved_at = time.monotonic()
    try:
        for replicate in range(min(len(r.counts) for r in records.values()), replicates):
            X, truth, method_seed = _draw(scenario, replicate, seed)
            judge = Judge(X, method_seed)
            for method, record in records.items():
                if len(record.counts) == replicate:
                    flags = judge.flags(method, scenario.options.get(method, {}))
                    record.counts.append((int(flags[truth].sum()), int(flags[~truth].sum())))
                    advance(1)
            if time.monotonic() - saved_at > SECONDS_BETWEEN_SAVES:
                _save(records)
                saved_at = time.monotonic()
    finally:
        _save(records)


def _draw(scenario: Scenario, replicate: int, seed: int) -> tuple[np.ndarray, np.ndarray, int]:
    """A replicate depends on nothing that ran before it, so a resumed run equals a whole one."""
    name = zlib.crc32(scenario.setting.encode())
    generator = np.random.default_rng([seed, scenario.table, name, replicate])
    X, truth = scenario.draw(replicate, generator)
    if scenario.scale is not None:
        X = dense(X, transform="none", scale=scenario.scale)[0].to_numpy()
    return X, truth, int(generator.integers(2**31))


def _save(records: Mapping[str, Record]) -> None:
    for record in records.values():
        record.save()
