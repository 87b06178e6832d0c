"""The cases that studies refer to. They are immutable, so visitors can share them."""

import hashlib
from functools import cache, lru_cache

from dashboard.study.model import Scenario, Study
from engine import Case, CaseError, load_case
from engine.formats.bundled import bundled_paths
from engine.formats.case_json import write_json
from engine.model.columns import quoted
from engine.model.edits import apply_edits


class Cases:
    def bundled(self) -> list[Case]:
        """Smallest first."""
        return sorted(map(_bundled, bundled_paths()), key=lambda case: (len(case.buses), case.name))

    def base(self, study: Study) -> Case:
        # Never a path: the name comes from a browser.
        if study.case not in bundled_paths():
            raise CaseError(f"there is no case called {quoted(study.case)}")
        return _bundled(study.case)

    def edited(self, study: Study, scenario: Scenario) -> Case:
        return apply_edits(self.base(study), scenario.edits)

    def digest(self, study: Study) -> str:
        return _digest(self.base(study))


@cache
def _bundled(name: str) -> Case:
    return load_case(name)


@lru_cache(maxsize=32)
def _digest(case: Case) -> str:
    return hashlib.sha256(write_json(case).encode()).hexdigest()
