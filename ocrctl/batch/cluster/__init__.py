"""Run a batch on a Dask distributed cluster. Only `client` and `worker` import Dask."""
