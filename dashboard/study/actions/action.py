"""What every action has in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from dashboard.study.cell_edits import Refusal
from dashboard.study.model import Model, Study
from engine import CaseError
from engine.model.feeder import AnyCase


class Shelf(Protocol):
    """A visitor's saved studies; see services/library.py."""

    def latest_id(self) -> str | None: ...
    def saved(self, study_id: str) -> Study: ...
    def snapshot(self, token: str) -> Study: ...
    def read_file(self, content: bytes) -> Study: ...
    def keep(self, case: AnyCase) -> str: ...
    def delete(self, study_id: str) -> None: ...
    def revoke(self, token: str) -> None: ...


class FailedUpload(NamedTuple):
    names: list[str]
    problems: list[str]


@dataclass
class Context:
    """What actions may look up, and where they leave word for the visitor."""

    base_case: Callable[[Study], AnyCase]
    shelf: Shelf | None = None
    new_id: str = ""  # for a study that this action opens
    path: str | None = None  # the address at which the study can be opened again
    is_new_work: bool = False  # the study must be saved although it was not edited
    is_opened: bool = False  # the study came from an address, and so is not an edit
    deleted_ids: list[str] = field(default_factory=list)
    confirmation: str = ""
    refusals: list[Refusal] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    failed_upload: FailedUpload | None = None

    @property
    def library(self) -> Shelf:
        if self.shelf is None:
            raise CaseError("There are no saved studies here.")
        return self.shelf


class Action(Model):
    def apply(self, study: Study, context: Context) -> Study:
        raise NotImplementedError
