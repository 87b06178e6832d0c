"""Imported once by the process that forks the jobs, so that each starts at once."""

import scipy.optimize  # noqa: F401

import dashboard.app  # noqa: F401
from dashboard.services.kernels import warm_up

warm_up()
