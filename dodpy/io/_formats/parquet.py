"""Parquet files, whose columns come with their types."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from ..._notes import InputError
from .. import _limits as limits


def read_parquet(path: Path) -> pd.DataFrame:
    """The file as a frame, with the index that pandas may have stored in it."""
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            cells = file.metadata.num_rows * file.metadata.num_columns
            limits.check(path, cells, limits.MAX_CELLS, "cells")
            frame = file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{path} is truncated or damaged as a Parquet file ({error}). Write or copy it again."
        ) from error
    if frame.empty:
        raise InputError(f"{path} is empty. Check the step that wrote it.")
    return frame
