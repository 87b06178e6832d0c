"""Speed, measured as ratios to other solvers in one run."""
