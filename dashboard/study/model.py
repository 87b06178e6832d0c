"""A study: a case, scenarios on it, and how to solve them. It lives in the visitor's browser."""

import math
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)

from dashboard.limits import (
    CELLS_PER_SCALING,
    MAX_EDITED_CELLS,
    MAX_EDITS,
    MAX_ITERATIONS,
    MAX_SCENARIOS,
)
from engine import CaseError
from engine.model.edits import Edit, ScaleLoads
from engine.model.errors import Problem
from engine.options import Options

MAX_NAME_LENGTH = 80
FEEDER_METHODS = ("nr", "fd-radial")

Name = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True, min_length=1, max_length=MAX_NAME_LENGTH, pattern=r"^[^\x00-\x1f]*$"
    ),
]


class Model(BaseModel):
    """Immutable, and strict about what it takes, because it comes from a browser."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def parse(cls, data: Any) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise CaseError(_problems(error)) from None

    def changed(self, **fields: Any) -> Self:
        return self.parse({**dict(self), **fields})

    def to_data(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


class SolveOptions(Model):
    tolerance: float = Field(1e-8, ge=1e-14, le=1)
    max_iterations: int | None = Field(None, ge=1, le=MAX_ITERATIONS)
    start: str = "flat"
    q_limits: bool = False
    acceleration: float = Field(1.0, gt=0, lt=2)


class Scenario(Model):
    name: Name = "Base"
    edits: tuple[Annotated[Edit, Field(discriminator="kind")], ...] = Field(
        (), max_length=MAX_EDITS
    )
    notes: tuple[str, ...] = ()  # the import summary of the load table that it came from

    @property
    def load_factor(self) -> float:
        """What the edits that scale all loads come to."""
        return math.prod(
            edit.factor for edit in self.edits if isinstance(edit, ScaleLoads) and edit.rows is None
        )


class Study(Model):
    id: str = Field("", pattern=r"^[\w-]{0,40}$")  # among its owner's saved studies
    title: Name = "IEEE 30"
    case: str = "ieee30"  # a bundled name, or the digest of a stored case
    scenarios: tuple[Scenario, ...] = Field((Scenario(),), min_length=1, max_length=MAX_SCENARIOS)
    active: int = Field(0, ge=0)  # the scenario in the editor
    baseline: int = Field(0, ge=0)  # the scenario that the others are measured against
    methods: tuple[str, ...] = Field(("nr", "fdxb"), min_length=1)
    options: SolveOptions = SolveOptions()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if max(self.active, self.baseline) >= len(self.scenarios):
            raise ValueError("there is no such scenario")
        if len({scenario.name for scenario in self.scenarios}) < len(self.scenarios):
            raise ValueError("two scenarios cannot have the same name")
        if len(set(self.methods)) < len(self.methods):
            raise ValueError("a method is listed twice")
        if sum(_cells(edit) for each in self.scenarios for edit in each.edits) > MAX_EDITED_CELLS:
            raise ValueError(
                f"a study can change at most {MAX_EDITED_CELLS:,} cells, and each scaling of all "
                f"loads counts as {CELLS_PER_SCALING}"
            )
        for method in self.methods:
            Options(method, **dict(self.options))
        return self

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.active]

    def with_edits(self, edits: tuple[Edit, ...]) -> Self:
        """The study with these edits in the active scenario."""
        scenarios = list(self.scenarios)
        scenarios[self.active] = self.scenario.changed(edits=edits)
        return self.changed(scenarios=scenarios)


def _cells(edit: Edit) -> int:
    if isinstance(edit, ScaleLoads):
        return CELLS_PER_SCALING if edit.rows is None else max(1, len(edit.rows))
    return 1


def _problems(error: ValidationError) -> list[Problem]:
    problems = []
    for fault in error.errors():
        parts = [part + 1 if isinstance(part, int) else part for part in fault["loc"]]
        place = " ".join(map(str, parts)).replace("_", " ")
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        problems.append(Problem(cause, place or None))
    return problems
