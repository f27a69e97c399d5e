"""One plane's noise: the shrinkage, the non-local step, and blocks."""
