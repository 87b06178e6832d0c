"""Actions on the list of scenarios."""

from itertools import count

from pydantic import Field

from dashboard.study.actions.action import Action, Context
from dashboard.study.blank import starting_edits
from dashboard.study.model import MAX_NAME_LENGTH, MAX_SCENARIOS, Scenario, Study
from engine import CaseError
from engine.model.columns import quoted


class PickScenario(Action):
    index: int = Field(ge=0)

    def apply(self, study: Study, context: Context) -> Study:
        return study.changed(active=self.index)


class AddScenario(Action):
    def apply(self, study: Study, context: Context) -> Study:
        names = (f"Scenario {number}" for number in count(len(study.scenarios) + 1))
        name = next(name for name in names if not is_taken(study, name))
        return appended(study, Scenario(name=name, edits=starting_edits(study)))


class DuplicateScenario(Action):
    def apply(self, study: Study, context: Context) -> Study:
        endings = (f" copy {number}" if number > 1 else " copy" for number in count(1))
        names = (study.scenario.name[: MAX_NAME_LENGTH - len(end)] + end for end in endings)
        name = next(name for name in names if not is_taken(study, name))
        return appended(study, study.scenario.changed(name=name))


class RenameScenario(Action):
    name: str

    def apply(self, study: Study, context: Context) -> Study:
        name = " ".join(self.name.split())
        if not 1 <= len(name) <= MAX_NAME_LENGTH:
            raise CaseError(f"A scenario's name needs 1 to {MAX_NAME_LENGTH} characters.")
        if name != study.scenario.name and is_taken(study, name):
            raise CaseError(f"Another scenario is already called {quoted(name)}.")
        scenarios = list(study.scenarios)
        scenarios[study.active] = study.scenario.changed(name=name)
        return study.changed(scenarios=scenarios)


class DeleteScenario(Action):
    """The one before it becomes active. If it was the baseline, the first takes that place."""

    def apply(self, study: Study, context: Context) -> Study:
        if len(study.scenarios) == 1:
            raise CaseError("Keep at least one scenario.")
        gone = study.active
        return study.changed(
            scenarios=study.scenarios[:gone] + study.scenarios[gone + 1 :],
            active=max(gone - 1, 0),
            baseline=0 if study.baseline == gone else study.baseline - (study.baseline > gone),
        )


class MakeBaseline(Action):
    def apply(self, study: Study, context: Context) -> Study:
        return study.changed(baseline=study.active)


def is_taken(study: Study, name: str) -> bool:
    return any(scenario.name == name for scenario in study.scenarios)


def appended(study: Study, scenario: Scenario) -> Study:
    """At the end, so that the others keep their colours."""
    if len(study.scenarios) == MAX_SCENARIOS:
        raise CaseError(f"A study holds up to {MAX_SCENARIOS} scenarios; delete one first.")
    return study.changed(scenarios=(*study.scenarios, scenario), active=len(study.scenarios))


ACTIONS: dict[str, type[Action]] = {
    "pick_scenario": PickScenario,
    "add_scenario": AddScenario,
    "duplicate_scenario": DuplicateScenario,
    "rename_scenario": RenameScenario,
    "delete_scenario": DeleteScenario,
    "make_baseline": MakeBaseline,
}
