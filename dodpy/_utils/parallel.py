"""Running independent tasks on threads, or on the joblib backend that the user has chosen."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS before the controller lists the libraries)
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

_controller = cache(ThreadpoolController)
_lock = threading.Lock()
_holders: list[Any] = []


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread. The limit is process-wide, so the last holder restores it."""
    with _lock:
        _holders.append(_holders[0] if _holders else _controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            limit = _holders.pop()
            if not _holders:
                limit.restore_original_limits()


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """Maps functions over tasks and yields results in order, so `n_jobs` never changes a sum.

    `n_jobs` counts as in joblib, except that None means every core.
    """

    def __init__(self, n_jobs: int | None = None) -> None:
        self.n_jobs = -1 if n_jobs is None else n_jobs
        self.threads = self.n_jobs if self.n_jobs > 0 else max(1, usable_cores() + 1 + self.n_jobs)

    def map(self, func: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """Run on this machine's threads. Few tasks are in flight, so Ctrl-C acts at once."""
        tasks = list(tasks)
        with single_threaded_blas():
            if self.threads == 1 or len(tasks) == 1:
                yield from map(func, tasks)
                return
            pool = ThreadPoolExecutor(self.threads)
            pending: deque[Future[R]] = deque()
            try:
                for task in tasks:
                    pending.append(pool.submit(copy_context().run, func, task))
                    if len(pending) > self.threads + 1:
                        yield pending.popleft().result()
                while pending:
                    yield pending.popleft().result()
            finally:
                pool.shutdown(wait=False, cancel_futures=True)

    def spread(self, func: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """Like `map`, but through joblib inside a `joblib.parallel_config(backend=...)` block."""
        if self.n_jobs == 1 or not _backend_is_chosen():
            return self.map(func, tasks)
        from joblib import Parallel, delayed

        return iter(Parallel(n_jobs=self.n_jobs)(delayed(_limited)(func, task) for task in tasks))


def _limited(func: Callable[[T], R], task: T) -> R:
    with single_threaded_blas():
        return func(task)


def _backend_is_chosen() -> bool:
    if "joblib" not in sys.modules:
        return False
    from joblib.parallel import get_active_backend

    # A preference for threads is overruled only by a backend that the user has set.
    backend, _ = get_active_backend(prefer="threads")
    return type(backend).__name__ not in ("ThreadingBackend", "SequentialBackend")
