"""Applies a browser tab's actions to its study, and saves each change."""

import hashlib
import logging
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from dashboard.limits import REQUEST_WORK_S
from dashboard.services.cases import Cases
from dashboard.services.database import DatabaseAwayError, StorageError
from dashboard.services.deadline import Deadline
from dashboard.services.library import Library, Stamp, fingerprint
from dashboard.study.actions import Context, apply_actions
from dashboard.study.model import Model, Study
from engine import CaseError
from engine.progress import Progress, ignore_progress

logger = logging.getLogger(__name__)
MAX_PENDING_ACTIONS = 200  # as in assets/channel.js
MAX_UNSAVED_STUDIES = 20


class Draft(Model):
    """A study, and the actions that have not been answered yet."""

    study: Study
    actions: list[dict[str, Any]] = Field(max_length=MAX_PENDING_ACTIONS)

    def foreseen(self, cases: Cases, progress: Progress = ignore_progress) -> Study:
        """What `answer` will make of edits. Nothing is saved, and faults are left to it to tell."""
        study = self.study
        for done, action in enumerate(self.actions):
            progress(done / len(self.actions), "Applying the edits")
            study = apply_actions(study, [action], Context(cases.base))
        return study


class Unsaved(Model):
    """A changed study. Until it is saved, the tab keeps it and sends it with every request."""

    study: Study
    seen: str = Field(max_length=64)  # the fingerprint of the study before the change
    copy_id: str = Field(pattern=r"^\w{1,40}$")  # in case another tab has changed it too


class Request(Draft):
    """`serial` counts the tab's actions, up to the last of these."""

    writer: str = Field(pattern=r"^\w{1,40}$")
    serial: int = Field(ge=0, lt=2**31)
    unsaved: tuple[Unsaved, ...] = Field((), max_length=MAX_UNSAVED_STUDIES)


@dataclass
class Answer:
    study: Study
    context: Context
    serial: int  # of the last action that was taken; the tab sends the later ones again
    unsaved: dict[str, Unsaved] = field(default_factory=dict)  # by id
    problem: str = ""  # why an action is waiting, or a study is not saved


def answer(request: Request, cases: Cases, library: Library) -> Answer:
    result = Answer(
        request.study,
        Context(cases.base, library),
        request.serial - len(request.actions),
        {entry.study.id: entry for entry in request.unsaved},
    )
    deadline = Deadline(REQUEST_WORK_S)
    for done, action in enumerate(request.actions):
        if done and deadline.left_s <= 0:
            result.problem = "Your changes are still being applied; leave this page open."
            break
        try:
            _take(action, result, Stamp(request.writer, result.serial + 1))
        except DatabaseAwayError as error:
            result.problem = f"{error} This page keeps trying; leave it open."
            break
        except StorageError as error:
            result.context.errors.append(str(error))
        except Exception:
            # An unanswered action is sent again with every later one, and would block them all.
            logger.exception("an action failed")
            result.context.errors.append("Something went wrong on the server with that change.")
        result.serial += 1
    if not result.problem:
        _save_all(result, library, Stamp(request.writer, result.serial))
    for study_id in list(result.unsaved)[:-MAX_UNSAVED_STUDIES]:
        title = result.unsaved.pop(study_id).study.title
        result.context.errors.append(f"Too many studies are not saved, so “{title}” is given up.")
    return result


def _take(action: dict[str, Any], result: Answer, stamp: Stamp) -> None:
    before, context, unsaved = result.study, result.context, result.unsaved
    # Not random, so that an action that is sent again does not make a second study.
    context.new_id = hashlib.sha256(repr(stamp).encode()).hexdigest()[:16]
    context.is_new_work = context.is_opened = False
    after = apply_actions(before, [action], context)
    while context.deleted_ids:
        unsaved.pop(context.deleted_ids.pop(), None)
    waiting, seen = unsaved.get(after.id), fingerprint(before)
    if context.is_opened:
        after = waiting.study if waiting else after
    elif context.is_new_work or (after.id == before.id and fingerprint(after) != seen):
        after = after if after.id else after.changed(id=context.new_id)
        waiting = waiting or Unsaved(study=after, seen=seen, copy_id=context.new_id)
        unsaved[after.id] = waiting.model_copy(update={"study": after})
    result.study = after


def _save_all(result: Answer, library: Library, stamp: Stamp) -> None:
    for entry in list(result.unsaved.values()):
        try:
            _save(entry, result, library, stamp)
        except StorageError as error:
            result.problem = (
                f"“{entry.study.title}” is not saved. {error} "
                "This page keeps your changes, and saves them as soon as it can."
            )
            if isinstance(error, DatabaseAwayError):
                break
            continue
        except CaseError as error:
            result.context.errors.append(f"“{entry.study.title}” cannot be saved: {error}")
        del result.unsaved[entry.study.id]


def _save(entry: Unsaved, result: Answer, library: Library, stamp: Stamp) -> None:
    study = entry.study
    if not library.save(study, entry.seen, stamp):
        study = study.changed(id=entry.copy_id)
        library.save(study, entry.seen, stamp)
        result.context.errors.append("Another tab changed this study, so yours is saved as a copy.")
    if result.study.id == entry.study.id:
        if study.id != result.study.id:
            result.study = result.study.changed(id=study.id)
        result.context.path = f"study/{study.id}"
