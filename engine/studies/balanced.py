"""The gate of the studies that have no three-phase form."""

from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.feeder import Feeder


def require_balanced(case: object, study: str) -> Case:
    if isinstance(case, Feeder):
        raise CaseError(f"{study} applies to balanced cases only, and this is a three-phase feeder")
    if not isinstance(case, Case):
        raise CaseError(f"{study} needs a case from load_case, not {type(case).__name__}")
    return case
