import numpy as np
import pytest

from dashboard.diagram import plane
from dashboard.diagram.layout import branch_ends, bus_points
from dashboard.diagram.routes import Routes
from dashboard.figures.diagram import WHOLE, Frame, diagram_figure, difference_diagram_figure
from dashboard.figures.style import LIGHT
from engine import Case, load_case
from tests.dashboard.comparisons import compare, new_line, opened, scaled, scenario

BOX = 900 + 500j


def network(labels, links):
    buses = [{"bus": bus, "type": "pq" if row else "slack"} for row, bus in enumerate(labels)]
    branches = [{"from_bus": start, "to_bus": end, "x_pu": 0.1} for start, end in links]
    return Case(base_mva=100, buses=buses, generators=[{"bus": labels[0]}], branches=branches)


def traces(figure):
    return {trace.get("name"): trace for trace in figure["data"]}


@pytest.mark.parametrize(
    "name", ["bahawalpur5", "wscc9", "ieee14", "ieee30", "radial33", "radial69", "ieee118"]
)
def test_every_bus_is_labelled_and_none_overlap(name):
    comparison = compare(case=name, methods=["nr"])
    drawn = traces(diagram_figure(comparison, comparison.runs[0], LIGHT))
    points = np.array(drawn["buses"]["x"]) + 1j * np.array(drawn["buses"]["y"])
    gaps = abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    assert gaps.min() > 1.5 * drawn["buses"]["marker"]["size"]
    assert drawn["labels"]["text"] == [str(bus) for bus in comparison.base.buses.bus]


@pytest.mark.parametrize("seed", range(20))
def test_no_branches_of_a_tree_cross(seed):
    random = np.random.default_rng(seed)
    links = [(int(random.integers(max(1, bus - 6), bus)), bus) for bus in range(2, 50)]
    case = network(range(1, 50), links)
    points = bus_points(case, case, BOX)
    assert plane.crossings(points, branch_ends(case)) == 0
    assert abs(plane.offsets_from_branches(points, branch_ends(case))).min() > 1


def test_the_layout_repeats():
    first, second = load_case("ieee30"), load_case("ieee30").with_columns({})
    assert first is not second
    assert (bus_points(first, first, BOX) == bus_points(second, second, BOX)).all()


def test_islands_names_and_parallel_branches_stay_apart():
    case = network("abcdef", ["ab", "ba", "bc", "ca", "de"])
    points = WHOLE.points(case, case)
    assert plane.nearest_gaps(points).min() > 50
    middles = Routes.between(points, branch_ends(case), 20).at(0.5)
    assert abs(middles[0] - middles[1]) > 10


def test_arrows_point_away_from_the_source_of_a_feeder():
    comparison = compare(case="radial33", methods=["nr"])
    drawn = traces(diagram_figure(comparison, comparison.runs[0], LIGHT))
    assert drawn["arrows"]["marker"]["angle"][:17] == [90] * 17


def test_scenarios_share_positions_and_scale_and_show_what_is_cut_off():
    cut = scenario(opened(17), new_line(2, 4), name="Cut")
    comparison = compare(case="radial33", methods=["nr"], scenarios=[scenario(), cut])
    base, edited = (traces(diagram_figure(comparison, run, LIGHT)) for run in comparison.runs)
    assert base["buses"]["x"] == edited["buses"]["x"]
    assert base["scale"] == edited["scale"]
    assert "De-energised" in edited["buses"]["hovertext"][17]
    change = traces(difference_diagram_figure(comparison, *comparison.runs, LIGHT))
    assert {"More flow", "Open"} <= change.keys()


@pytest.mark.parametrize(
    ("method", "factor", "note"), [("nr", 50, "did not converge"), ("dc", 1, "no voltages")]
)
def test_a_run_without_voltages_says_why(method, factor, note):
    comparison = compare(case="ieee14", methods=[method], scenarios=[scenario(scaled(factor))])
    figure = diagram_figure(comparison, comparison.runs[0], LIGHT)
    assert note in figure["layout"]["annotations"][0]["text"]
    assert "scale" not in traces(figure)
    assert ("arrows" in traces(figure)) == (method == "dc")


@pytest.mark.parametrize("size", [(960, 620), (1000, 570), (760, 820), (358, 600)])
def test_generators_touch_neither_each_other_nor_a_bus(size):
    comparison = compare(case="ieee118", methods=["nr"])
    drawn = traces(diagram_figure(comparison, comparison.runs[0], LIGHT, Frame(*size)))
    marks = [drawn[name] for name in ("generators", "buses")]
    points = np.concatenate([np.array(mark["x"]) + 1j * np.array(mark["y"]) for mark in marks])
    radii = np.concatenate([np.full(len(mark["x"]), mark["marker"]["size"] / 2) for mark in marks])
    gaps = abs(points[:, None] - points) - radii[:, None] - radii
    assert len(points) == 118 + 54
    assert gaps[np.triu_indices(len(points), 1)].min() > 1
