"""Where the rows are: here, in a memory map, or in Dask."""
