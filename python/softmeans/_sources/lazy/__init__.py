"""Rows in Dask. Workers sweep their blocks, and the driver stays here."""
