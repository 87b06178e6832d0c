"""Continuation power flow, after Ajjarapu and Christy (1992): the PV curve and its nose."""

from engine.studies.continuation.curve import PvCurve, trace_pv_curve
from engine.studies.continuation.plain_newton import NewtonTrials

__all__ = ["NewtonTrials", "PvCurve", "trace_pv_curve"]
