"""GridLens's power-flow engine. The names in `__all__` are public; submodules are not."""

from engine.formats.loading import load_case
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.feeder import Feeder
from engine.result import Result
from engine.solving import solve
from engine.studies.continuation import trace_pv_curve
from engine.studies.opf import solve_opf
from engine.studies.outages import screen_outages

__version__ = "1.0.0"
__all__ = [
    "Case",
    "CaseError",
    "Feeder",
    "Result",
    "load_case",
    "screen_outages",
    "solve",
    "solve_opf",
    "trace_pv_curve",
]
