"""What `solve_opf` returns: plain data."""

from dataclasses import dataclass, field
from math import nan

import pandas as pd

from engine.model.edits import SetCell


@dataclass(frozen=True)
class Optimum:
    """Without an optimum, the figures are NaN and only `relaxations` may have rows."""

    objective: str
    converged: bool
    reason: str
    iterations: int = 0
    cost_per_hour: float = nan
    loss_mw: float = nan
    unserved_mw: float = nan
    notes: list[str] = field(default_factory=list)
    buses: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    generators: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    branches: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    binding: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    relaxations: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    # The edits after which a plain power flow gives this optimum.
    set_points: tuple[SetCell, ...] = field(default=(), repr=False)
