"""What every action has in common."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dashboard.study.cell_edits import Refusal
from dashboard.study.model import Model, Study
from engine import Case


@dataclass
class Context:
    """What actions may look up, and where they leave word for the visitor."""

    base_case: Callable[[Study], Case]
    refusals: list[Refusal] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class Action(Model):
    def apply(self, study: Study, context: Context) -> Study:
        raise NotImplementedError
