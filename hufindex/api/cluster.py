"""A Dask cluster as a concurrent.futures.Executor."""

from concurrent.futures import Executor

from hufindex.errors import Error


def connect(address: str, shared_paths: list[str]) -> tuple[Executor, int]:
    """An executor, which disconnects when it is shut down, and how many jobs it can run at once."""
    try:
        from distributed import Client
    except ImportError:
        raise Error("--scheduler needs Dask; install it with `pip install 'hufindex[cluster]'`") from None
    client = Client(address)
    return client.get_executor(pure=False), sum(client.nthreads().values())
