"""How large an input may be."""

from .._notes import InputError
from .._spelling import phrase

MAX_BYTES = 4 * 2**30
MAX_LINES = 5_000_000
MAX_LINE_BYTES = 64 * 2**20
MAX_CELLS = 1_000_000_000
MAX_WORKBOOK_BYTES = 2**30
MAX_WORKBOOK_CELLS = 50_000_000
# Real tables shrink 3 to 100 times. The ratio is only judged past the first TRUSTED_BYTES.
MAX_EXPANSION = 200
TRUSTED_BYTES = 128 * 2**20


def check(name: object, found: int, most: int, unit: str) -> None:
    """Refuse a file that holds more than `most` of `unit`."""
    if found > most:
        raise InputError(
            f"{name} is too large: the limit is {most:,} {unit}. If it really is one matrix, "
            f"save it as .h5ad{phrase(' and open that with backed=True', shell='', r='')}."
        )
