"""Applies a browser tab's actions to its study, and saves each change."""

import hashlib
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from dashboard.services.cases import Cases
from dashboard.services.database import StorageError
from dashboard.services.library import Library, Stamp
from dashboard.study.actions import Context, apply_actions
from dashboard.study.file import to_document
from dashboard.study.model import Model, Study

MAX_PENDING_ACTIONS = 200


class Draft(Model):
    """A study, and the actions that have not been answered yet."""

    study: Study
    actions: list[dict[str, Any]] = Field(max_length=MAX_PENDING_ACTIONS)

    def foreseen(self, cases: Cases) -> Study:
        """What `answer` will make of edits. Nothing is saved, and faults are left to it to tell."""
        return apply_actions(self.study, self.actions, Context(cases.base))


class Request(Draft):
    """`serial` counts the tab's actions, up to the last of these."""

    writer: str = Field(pattern=r"^\w{1,40}$")
    serial: int = Field(ge=0, lt=2**31)


@dataclass
class Answer:
    study: Study
    context: Context
    is_unsaved: bool = False


def answer(request: Request, cases: Cases, library: Library) -> Answer:
    result = Answer(request.study, Context(cases.base, library))
    context = result.context
    for serial, action in enumerate(request.actions, request.serial - len(request.actions) + 1):
        before, stamp = result.study, Stamp(request.writer, serial)
        # Not random, so that an action that is sent again does not make a second study.
        context.new_id = hashlib.sha256(repr(stamp).encode()).hexdigest()[:16]
        context.is_new_work = False
        try:
            result.study = after = apply_actions(before, [action], context)
            is_edit = after.id == before.id and to_document(after) != to_document(before)
            if is_edit or context.is_new_work:
                result.is_unsaved = True
                result.study = _save(after, before, stamp, library, context)
                result.is_unsaved = False
        except StorageError as error:
            kept = " Your change is on this page, but not saved." if result.is_unsaved else ""
            context.errors.append(f"{error}{kept}")
    return result


def _save(study: Study, before: Study, stamp: Stamp, library: Library, context: Context) -> Study:
    study = study.changed(id=study.id or context.new_id)
    if not library.save(study, before, stamp):
        study = study.changed(id=context.new_id)
        library.save(study, before, stamp)
        context.errors.append("Another tab changed this study, so yours is saved as a copy.")
    context.path = f"study/{study.id}"
    return study
