"""The same run on Dask distributed. Only `client` and `worker` import Dask."""
