"""The transformed genes that are kept in memory for the checks that look at single genes."""

from dataclasses import dataclass

import numpy as np

from .preprocess import Chunk

# 32 MB. A larger matrix keeps the genes of widest range, among which lie all that stand out.
PANEL_ENTRIES = 1 << 23
# The weights use all genes up to this many entries. Beyond, they use an even sample of genes, since
# those of widest range are the ones in which the noisiest sample stands out.
WEIGHT_ENTRIES, LEAST_WEIGHT_GENES = 1 << 21, 2000


@dataclass(frozen=True)
class Panel:
    values: np.ndarray
    """Samples x genes in float32, each gene less a point amid its values, divided by `unit`."""
    unit: float
    origin: np.ndarray
    columns: np.ndarray
    """The genes' positions in the matrix."""
    seen: np.ndarray | None

    @classmethod
    def of(cls, chunk: Chunk, share: float, *, evenly: bool = False) -> "Panel":
        """That `share` of a chunk's genes: those of widest range, or else `evenly` spaced ones."""
        values, kept = chunk.values, np.arange(len(chunk.columns))
        wanted = int(np.ceil(share * len(kept)))
        if share < 1:
            even = np.linspace(0, len(kept) - 1, wanted).astype(np.intp)
            kept = even if evenly else np.sort(np.argsort(-np.ptp(values, axis=0))[:wanted])
            values = values.take(kept, axis=1)
        # float32 has too little range for values in any unit.
        unit = float(max(values.max(), -values.min()))
        small = np.multiply(values, 1 / (unit or 1), out=np.empty(values.shape, np.float32))
        seen = None if chunk.gaps is None else ~chunk.gaps[:, kept]
        return cls(small, unit, chunk.origin[kept], chunk.columns[kept], seen)

    @classmethod
    def empty(cls) -> "Panel":
        return cls(np.empty((0, 0), np.float32), 1.0, np.empty(0), np.empty(0, np.intp), None)

    @classmethod
    def join(cls, parts: list["Panel"]) -> "Panel":
        """The parts side by side. Empties the list, to free each as it is copied."""
        unit = max(part.unit for part in parts)
        origin, columns = (
            np.concatenate([vars(p)[k] for p in parts]) for k in ("origin", "columns")
        )
        masks = [part.seen for part in parts if part.seen is not None]
        values, end = np.empty((len(parts[0].values), len(columns)), np.float32), len(columns)
        while parts:
            part = parts.pop()
            start = end - len(part.columns)
            np.multiply(part.values, part.unit / unit, out=values[:, start:end])
            end = start
        return cls(values, unit, origin, columns, np.hstack(masks) if masks else None)

    def take(self, genes: np.ndarray) -> "Panel":
        seen = None if self.seen is None else self.seen[:, genes]
        values = self.values.take(genes, axis=1)
        return Panel(values, self.unit, self.origin[genes], self.columns[genes], seen)

    def restored(self, values: np.ndarray, genes: np.ndarray | slice = np.s_[:]) -> np.ndarray:
        """Values of these genes in the transformed units."""
        return self.origin[genes] + values.astype(np.float64) * self.unit
