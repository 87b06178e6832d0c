"""The ids that the Stability tab owns."""

VIEW = "stability"
SUMMARY = "stability-summary"
WEAKEST = "stability-weakest"

GROWTH = "stability-growth"
GROWING_BUSES = "stability-growing-buses"
TARGET = "stability-target"
LIMITS = "stability-limits"
RELEASE = "stability-release"
BUS = "stability-bus"

CURVES = "pv-curves"
PROFILE = "nose-profile"
ITERATIONS = "newton-iterations"
CONDITION = "jacobian-condition"
