"""The one progress bar: on standard error, on a terminal only, and only for long runs."""

from tqdm import tqdm

# Seconds. A run that ends sooner shows no bar, which would only flicker.
_DELAY = 1.0


def progress(total: int | None, what: str, *, show: bool = True) -> tqdm:
    """A bar to use as a context manager; call `update(k)` as work is done."""
    return tqdm(total=total, desc=what, disable=None if show else True, delay=_DELAY, leave=False)
