"""One module a plot. `fit` draws all those of a fitted target."""
