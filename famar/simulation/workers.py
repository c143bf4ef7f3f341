"""Where replications run: in this process, in local processes, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import Parallel, parallel_config

from famar.errors import FamarError

CONNECT_SECONDS = 10


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Parallel]:
    """A pool that yields each result as soon as it is ready."""
    if scheduler is None:
        yield Parallel(n_jobs=jobs, return_as="generator_unordered")
        return
    try:
        from distributed import Client
    except ImportError:
        raise FamarError(
            "Running on a cluster needs Dask. Install it with: pip install 'famar[dask]'"
        ) from None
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
        with parallel_config(backend="dask", client=client):
            yield Parallel(n_jobs=-1, return_as="generator_unordered")
