"""Where rows come from: arrays, data frames, memory maps and Dask."""
