"""AC optimal power flow, on Ipopt through CasADi."""

from engine.studies.opf.optimum import Optimum
from engine.studies.opf.solving import OBJECTIVES, solve_opf

__all__ = ["OBJECTIVES", "Optimum", "solve_opf"]
