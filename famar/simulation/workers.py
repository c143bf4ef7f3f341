"""Where replications run: in this process, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from joblib import Parallel, delayed

from famar.errors import FamarError

CONNECT_SECONDS = 10

# Like `map`, but each result comes as soon as it is ready.
Pool = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Pool]:
    if scheduler is None:
        parallel = Parallel(n_jobs=jobs, return_as="generator_unordered")
        yield lambda task, items: parallel(map(delayed(task), items))
        return
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise FamarError(
            "Running on a cluster needs Dask. Install it with: pip install '.[dask]'"
        ) from None
    if not scheduler.strip():  # Dask would start a cluster of its own
        raise FamarError("The scheduler's address is empty. Give it as tcp://HOST:PORT.")
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise FamarError(
            f"No Dask scheduler answers at {scheduler!r}. Check that it is running and that the "
            "address has the form tcp://HOST:PORT, or leave it out to run on this computer."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise FamarError(
                f"The Dask scheduler at {scheduler!r} has no workers. "
                f"Start one with: dask worker {scheduler}"
            ) from None
        # Not joblib's Dask backend, which stays on this computer if the cluster has one thread.
        yield lambda task, items: (
            future.result()
            for future in as_completed(client.map(task, items, pure=False), loop=client.loop)
        )
