import pytest

from dashboard.changes import describe_edits
from engine import load_case
from engine.model.edits import AddRow, ScaleLoads, SetCell


@pytest.mark.parametrize(
    ("case", "edit", "words"),
    [
        ("ieee30", SetCell("loads", 2, "p_mw", 12), "Load at bus 3: P 2.4 → 12 MW"),
        ("radial33", SetCell("loads", 1, "q_mvar", -1.5), "Load at bus 2: Q 60 → −1,500 kVAr"),
        ("radial33", SetCell("branches", 7, "in_service", "off"), "Line 7–8 opened"),
        (
            "ieee30",
            SetCell("generators", 2, "in_service", False),
            "Generator at bus 2 switched off",
        ),
        (
            "ieee30",
            SetCell("generators", 2, "q_max_mvar", None),
            "Generator at bus 2: Q max 50 → unlimited",
        ),
        ("ieee30", SetCell("buses", 2, "type", "pq"), "Bus 2: Type PV → PQ"),
        ("ieee30", ScaleLoads(1.2), "All loads × 1.2"),
        ("ieee30", ScaleLoads(2, (2, 1)), "Loads at buses 2 and 3 × 2"),
        (
            "radial33",
            AddRow("shunts", {"bus": 30, "b_mvar": 0.9}),
            "Capacitor of 900 kVAr added at bus 30",
        ),
        ("ieee30", AddRow("shunts", {"bus": 3, "b_mvar": -5}), "Reactor of 5 MVAr added at bus 3"),
        (
            "ieee30",
            AddRow("branches", {"from_bus": 1, "to_bus": 9, "x_pu": 0.1}),
            "Line 1–9 added (X 0.1 pu)",
        ),
    ],
)
def test_an_edit_in_words(case, edit, words):
    assert describe_edits(load_case(case), [edit]) == [words]


def test_old_values_follow_the_earlier_edits():
    edits = [AddRow("loads", {"bus": 9, "p_mw": 5}), ScaleLoads(2), SetCell("loads", 22, "p_mw", 1)]
    assert describe_edits(load_case("ieee30"), edits)[-1] == "Load at bus 9: P 10 → 1 MW"


def test_every_column_can_be_described():
    case = load_case("ieee30")
    for key, table in case.tables.items():
        for name, rules in table.columns().items():
            [words] = describe_edits(case, [SetCell(key, 1, name, table[name].tolist()[1])])
            assert name == "in_service" or f": {rules.label} " in words
