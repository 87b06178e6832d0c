"""Ready-made studies. Edits name rows of the bundled cases, counted from 1."""

from dataclasses import dataclass

from dashboard.study.model import FEEDER_METHODS, Scenario, SolveOptions, Study
from engine.model.edits import AddRow, Edit, ScaleLoads, SetCell, Value


@dataclass(frozen=True)
class Example:
    description: str
    study: Study


def _example(
    title: str,
    case: str,
    description: str,
    scenarios: dict[str, list[Edit]],
    methods: tuple[str, ...] = Study().methods,
) -> Example:
    named = tuple(Scenario(name=name, edits=tuple(edits)) for name, edits in scenarios.items())
    return Example(description, Study(title=title, case=case, scenarios=named, methods=methods))


def _switched(*branch_rows: int, on: bool) -> list[Edit]:
    return [SetCell("branches", row, "in_service", on) for row in branch_rows]


def _rephased(load_row: int, phase: str) -> Edit:
    return SetCell("loads", load_row, "phase", phase)


_LEAST_LOSSES_33 = _switched(7, 9, 14, 32, on=False) + _switched(33, 34, 35, 36, on=True)
_SECOND_LINE: dict[str, Value] = {
    "from_bus": 1,
    "to_bus": 4,
    "r_pu": 0.05,
    "x_pu": 0.2,
    "b_pu": 0.04,
    "rating_mva": 60.0,
}

EXAMPLES: dict[str, Example] = {
    "bahawalpur-ring": _example(
        "Bahawalpur: ring or radial",
        "bahawalpur5",
        "Five substations as a ring, and with three lines opened so that each has one supply path.",
        {"Ring": [], "Radial": _switched(2, 5, 6, on=False)},
    ),
    "feeder33": _example(
        "33-bus feeder: cutting losses",
        "radial33",
        "The feeder as built, with its switches rearranged, and with a capacitor and a solar farm.",
        {
            "As built": [],
            "Reconfigured": _LEAST_LOSSES_33,
            "Capacitor and solar": [
                AddRow("shunts", {"bus": 30, "b_mvar": 0.9}),
                AddRow("generators", {"bus": 14, "p_mw": 0.8}),
            ],
        },
    ),
    "ieee30-peak": _example(
        "IEEE 30: peak and outage",
        "ieee30",
        "A transmission grid on a normal day, with 20 % more load, and with line 2–5 out.",
        {"Base": [], "Peak": [ScaleLoads(1.2)], "Line 2–5 out": _switched(5, on=False)},
    ),
    "feeder33-fault": _example(
        "33-bus feeder: fault and restoration",
        "radial33",
        "A fault cuts off the end of the feeder, and closing a tie line brings it back.",
        {
            "Normal": [],
            "Fault on 12–13": _switched(12, on=False),
            "Restored by 9–15": _switched(12, on=False) + _switched(34, on=True),
        },
    ),
    "ieee13-balance": _example(
        "13-node feeder: balancing the phases",
        "ieee13",
        "Phase c is crowded and phase b is light. Moving load between them evens out the voltages.",
        {
            "As built": [],
            "Two small loads moved": [_rephased(9, "ab"), _rephased(17, "b")],
            "One large load moved": [_rephased(12, "b")],
        },
        FEEDER_METHODS,
    ),
    "wood6-overload": _example(
        "Six buses: an overload and its cure",
        "wood6",
        "Losing one line overloads another, and a generator beside the load relieves it.",
        {
            "Normal": [],
            "Line 3–6 out": _switched(9, on=False),
            "Out, with local generation": [
                *_switched(9, on=False),
                AddRow("generators", {"bus": 6, "p_mw": 40.0, "q_mvar": 50.0}),
            ],
        },
    ),
    "wood6-outages": _example(
        "Six buses: if any line trips",
        "wood6",
        "Two ways to reinforce a grid. The Outages tab shows what each does when any line trips.",
        {
            "As built": [],
            "Second line 1–4": [AddRow("branches", _SECOND_LINE)],
            "Local generation": [
                AddRow("generators", {"bus": 4, "p_mw": 40.0, "q_mvar": 40.0}),
                AddRow("generators", {"bus": 6, "p_mw": 30.0, "q_mvar": 30.0}),
            ],
        },
    ),
}

_SINGH_METHODS = ("fd-radial", "fd-general", "nr", "zbus", "sweep", "gs")
# The Papers tab opens these; the list of ready-made studies leaves them out.
PAPER_STUDIES: dict[str, Study] = {
    "shakil": Study(
        title="Shakil: the Bahawalpur ring",
        case="bahawalpur5",
        options=SolveOptions(tolerance=1e-12, q_limits=True),
    ),
    "thakor": Study(title="Thakor: six buses", case="wood6", methods=("nr",)),
    "sharma": Study(
        title="Sharma: power flow", case="ieee30-saadat", methods=("nr", "nr-rect", "fdxb")
    ),
    "sharma-opf": Study(title="Sharma: optimal power flow", case="ieee30-opf", methods=("nr",)),
    "hemasree": Study(title="Hemasree: past the nose", case="ieee30", methods=("nr",)),
    "singh10": Study(title="Singh: 10-bus feeder", case="radial10", methods=_SINGH_METHODS),
    "singh33": Study(
        title="Singh: 33-bus feeder",
        case="radial33",
        scenarios=(
            Scenario(name="As built"),
            Scenario(name="Reconfigured", edits=tuple(_LEAST_LOSSES_33)),
        ),
        methods=_SINGH_METHODS,
    ),
}
