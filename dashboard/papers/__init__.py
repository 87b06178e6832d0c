"""The publications that GridLens implements: their figures, and how ours compare."""
