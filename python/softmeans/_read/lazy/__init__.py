"""Dask collections as tables. Dask is optional, so this is imported only when one is met."""
