"""One stylesheet over many sources: here, in threads, in other processes or on a Dask cluster."""
