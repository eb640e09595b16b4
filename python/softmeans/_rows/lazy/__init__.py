"""Dask collections as tables. Workers sweep their blocks, and the driver stays here."""
