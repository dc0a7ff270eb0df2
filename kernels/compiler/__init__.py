"""A quicker first compile. Only this package builds on the internals of numba's compiler."""
