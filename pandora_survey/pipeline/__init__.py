"""The stages, each a function of a target and its folder, and their fan-out on dask."""
