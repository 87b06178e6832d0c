"""A balanced network."""

import numpy as np

from engine.arrays import Integers
from engine.model.elements import Branches, Buses, Generators, Loads, Shunts
from engine.model.grid import Grid


class Case(Grid):
    """An immutable, validated balanced network.

    `Case(base_mva=100, buses=..., loads=..., generators=..., shunts=..., branches=...)` takes
    each table as a DataFrame, a mapping of columns or a list of rows, and raises `CaseError`
    with every problem that it finds.
    """

    table_types = (Buses, Loads, Generators, Shunts, Branches)

    buses: Buses
    loads: Loads
    generators: Generators
    shunts: Shunts
    branches: Branches

    @property
    def source_rows(self) -> Integers:
        """The positions of the slack buses."""
        return np.flatnonzero(self.buses.type == "slack")
