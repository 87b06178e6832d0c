"""N-1 screening: what happens when any one branch or generator trips."""

from engine.studies.outages.screening import OutageScreening, compile_screening, screen_outages

__all__ = ["OutageScreening", "compile_screening", "screen_outages"]
