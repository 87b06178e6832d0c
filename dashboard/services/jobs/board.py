"""Who wants which job, and whether anyone is working on it. Every process sees the same board.

Each note expires unless it is renewed, so whoever dies needs to tidy nothing.
"""

import json
from enum import Enum
from time import time
from typing import Any, Protocol

from dashboard import limits

_WORKING = "working"


class Stop(Enum):
    """Why a job gave no result, in words for the visitor."""

    INVALID = "This page is out of date; reload it."
    LARGE = "This study has too many edits to be solved here. Remove some scenarios."
    BUSY = "The server is busy with other long calculations. Run this again in a minute."
    REPLACED = "This calculation gave way to those in your other tabs. Run it again."
    AWAY = "The server cannot reach its list of calculations just now. Run this again shortly."
    NO_WORKER = "No worker is running to do long calculations. Tell whoever runs this server."
    LOST = "The calculation was interrupted on the server. Your study is as it was; run it again."
    TOO_LONG = (
        f"The calculation was stopped at the limit of {limits.JOB_TIME_S // 60} minutes. "
        "Try fewer scenarios, methods or iterations."
    )


class JobError(Exception):
    def __init__(self, stop: Stop) -> None:
        super().__init__(stop.value)
        self.stop = stop


class Notes(Protocol):
    """Short-lived values. Where they cannot be reached, each method raises JobError."""

    def get(self, name: str) -> bytes | None: ...
    def put(self, name: str, value: bytes, life_s: float) -> None: ...
    def renew(self, name: str, life_s: float) -> None: ...
    def remove(self, name: str) -> None: ...
    def names(self, prefix: str) -> list[str]: ...


class Board:
    def __init__(self, notes: Notes, capacity: int) -> None:
        self._notes, self._capacity = notes, capacity

    def admit(self, key: str, owner: str) -> None:
        """The note goes up before the count, so two at once cannot both take the last place."""
        self._put(f"beat-{key}", None, limits.JOB_SILENCE_S)
        self._put(f"wanted-{key}", {"owner": owner, "at": time()}, limits.JOB_UNWATCHED_S)
        live = self._live()
        own = [each for each in live if live[each]["owner"] == owner]
        # The oldest gives way: it is often a page that has been reloaded since.
        for old in sorted(own, key=lambda each: live[each]["at"])[: -limits.JOBS_PER_VISITOR]:
            self._put(f"replaced-{old}", True, limits.JOB_UNWATCHED_S)
            self.withdraw(old)
            del live[old]
        if len(live) > self._capacity:
            self.withdraw(key)
            raise JobError(Stop.BUSY)

    def withdraw(self, key: str) -> None:
        self._notes.remove(f"wanted-{key}")

    def watch(self, key: str) -> list[Any] | None:
        """Keep the job wanted, and give its progress if it has begun."""
        self._notes.renew(f"wanted-{key}", limits.JOB_UNWATCHED_S)
        return self._get(f"beat-{key}")

    def begin(self, key: str) -> None:
        self._put(f"begun-{key}", True, 2 * limits.JOB_TIME_S)

    def beat(self, key: str, progress: list[Any]) -> bool:
        """Give a sign of life, and learn whether the job is still wanted."""
        self._put(f"beat-{key}", progress, limits.JOB_SILENCE_S)
        self._put(_WORKING, True, limits.JOB_SILENCE_S)
        return self._get(f"wanted-{key}") is not None

    def trouble(self, key: str) -> Stop | None:
        """Why no result will come, if none will."""
        if (wanted := self._get(f"wanted-{key}")) is None:
            return Stop.REPLACED if self._get(f"replaced-{key}") else Stop.LOST
        if self._notes.get(f"beat-{key}") is not None:
            return None
        if self._get(f"begun-{key}"):
            return Stop.LOST
        if not self._get(_WORKING):
            return Stop.NO_WORKER
        return Stop.BUSY if time() - wanted["at"] > limits.JOB_WAIT_S else None

    def _live(self) -> dict[str, Any]:
        keys = [name.removeprefix("wanted-") for name in self._notes.names("wanted-")]
        found = {key: self._get(f"wanted-{key}") for key in keys if not self.trouble(key)}
        return {key: wanted for key, wanted in found.items() if wanted}

    def _put(self, name: str, value: Any, life_s: float) -> None:
        self._notes.put(name, json.dumps(value).encode(), life_s)

    def _get(self, name: str) -> Any:
        return decoded(self._notes.get(name))


def decoded(note: bytes | None) -> Any:
    """A damaged note is as good as none."""
    try:
        return json.loads(note or b"null")
    except ValueError:
        return None
