"""GridLens's power-flow engine. The names in `__all__` are public; submodules are not."""

from engine.formats.loading import load_case
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.result import Result
from engine.solving import solve
from engine.studies.continuation import trace_pv_curve

__version__ = "1.0.0"
__all__ = ["Case", "CaseError", "Result", "load_case", "solve", "trace_pv_curve"]
