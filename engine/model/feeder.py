"""An unbalanced three-phase feeder."""

from collections import Counter

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.model.case import Case
from engine.model.columns import quoted
from engine.model.errors import Problem
from engine.model.feeder_elements import (
    PHASES,
    FeederBranches,
    FeederBuses,
    FeederGenerators,
    FeederLoads,
    FeederShunts,
    LineCodes,
    Regulators,
    Transformers,
)
from engine.model.grid import Grid


class Feeder(Grid):
    """An immutable, validated feeder in phase coordinates. It is built like a `Case`."""

    table_types = (
        FeederBuses,
        FeederLoads,
        FeederGenerators,
        FeederShunts,
        FeederBranches,
        LineCodes,
        Transformers,
        Regulators,
    )

    buses: FeederBuses
    loads: FeederLoads
    generators: FeederGenerators
    shunts: FeederShunts
    branches: FeederBranches
    line_codes: LineCodes
    transformers: Transformers
    regulators: Regulators

    @property
    def source_rows(self) -> Integers:
        """The position of the source's bus."""
        rows: Integers = self.bus_positions["generators", "bus"][self.generators.type == "source"]
        return rows

    def phases_present(self) -> Flags:
        """A row a bus, and a column a phase. Open branches count."""
        present = np.zeros((len(self.buses), 3), bool)
        present[self.source_rows] = True
        ends = ("from_bus", self.branches.phases), ("to_bus", self.branches.far_phases)
        for end, phases in ends:
            np.logical_or.at(present, self.bus_positions["branches", end], phase_mask(phases))
        return present

    def cross_table_problems(self) -> list[Problem]:
        present, problems = self.phases_present(), self._code_problems()
        for table in (self.loads, self.generators, self.shunts):
            lacking = phase_mask(table["phase"]) & ~present[self.bus_positions[table.key, "bus"]]
            problems += table.flag(
                lacking.sum(axis=1) > 0, "phase", "its bus does not have this phase"
            )
        return problems + self.buses.flag(
            present.sum(axis=1) == 0, "bus", "no branch reaches this bus"
        )

    def _code_problems(self) -> list[Problem]:
        branches, codes = self.branches, self.line_codes
        conductors = {
            code: int(np.sqrt(2 * len(r)))
            for code, r in zip(codes.code, codes.r_ohm_km, strict=True)
        }
        transformers = set(self.transformers.code)
        problems = []
        for row, (kind, code, phases) in enumerate(
            zip(branches.type, branches.code, branches.phases, strict=True), 1
        ):
            if kind == "transformer":
                cause = "" if code in transformers else f"there is no transformer {quoted(code)}"
            elif code not in conductors:
                cause = (
                    ""
                    if (kind, code) == ("switch", "")
                    else f"there is no line code {quoted(code)}"
                )
            else:
                count = conductors[code]
                cause = "" if count == len(phases) else f"this code is for {count} conductors"
            if cause:
                problems.append(Problem(cause, "branches", row, "code"))
        uses = Counter(branches.code[branches.is_transformer])
        is_ambiguous = np.array([uses[code] != 1 for code in self.regulators.code], bool)
        cause = "exactly one branch must be this transformer"
        return problems + self.regulators.flag(is_ambiguous, "code", cause)


AnyCase = Case | Feeder


def phase_mask(phases: Array) -> Flags:
    """A row for each text such as "ab", and a column a phase."""
    masks = {text: [phase in text for phase in PHASES] for text in set(phases)}
    return np.array([masks[text] for text in phases], bool).reshape(-1, 3)
