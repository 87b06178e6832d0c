import math

import pytest

import engine
from engine.studies.sensitivity import study_sensitivity
from tests.support import random_case, two_buses

LINE = {"from_bus": [1], "to_bus": [2], "r_pu": [0.05], "x_pu": [0.1]}


def test_the_limits_of_one_line_are_those_of_its_quadratic():
    """A solution exists while 1 − 2(rP + xQ) ≥ 2|z||S|."""
    case, p, q, r, x = two_buses(branches=LINE), 0.5, 0.2, 0.05, 0.1
    s, c = math.hypot(p, q), 0.5 - x * q
    largest_r = (math.sqrt((c * p) ** 2 + q**2 * (c**2 - (s * x) ** 2)) - c * p) / q**2
    exact = {"rx": largest_r / r, "load": 0.5 / (r * p + x * q + math.hypot(r, x) * s)}
    for vary, limit in exact.items():
        found = study_sensitivity(case, vary, ["nr"]).solvable_up_to
        assert limit - 0.01 < found <= limit


@pytest.mark.parametrize(("name", "nose"), [("wscc9", 2.641240), ("radial33", 3.622184)])
def test_the_loading_ends_at_matpowers_nose(name, nose):
    study = study_sensitivity(engine.load_case(name), "load", ["nr"])
    assert study.solvable_up_to == study.sweeps[0].converges_up_to == math.floor(100 * nose) / 100


def test_an_overloaded_case_is_scaled_down_to_its_limit():
    study = study_sensitivity(engine.load_case("radial33").scale_loads(10), "load", ["nr"])
    assert study.solvable_up_to == 0.362


@pytest.mark.parametrize("seed", range(4))
def test_a_method_stops_between_two_neighbouring_factors(seed):
    case = random_case(seed)
    (sweep,) = study_sensitivity(case, "rx", ["fdxb"], max_iterations=25).sweeps
    last = sweep.converged[-1]
    following = sweep.trials[sweep.trials.index(last) + 1]
    assert following.factor <= 1.01 * last.factor
    for trial in (last, following):
        scaled = case.with_columns({"branches": {"r_pu": trial.factor * case.branches.r_pu}})
        result = engine.solve(scaled, "fdxb", max_iterations=25)
        assert (result.converged, result.iterations) == (trial is last, trial.iterations)


def test_progress_only_rises():
    seen = []
    study_sensitivity(two_buses(), "load", progress=lambda done, _: seen.append(done))
    assert seen == sorted(seen)
    assert 0 == seen[0] < 0.9 < seen[-1] <= 1


@pytest.mark.parametrize(
    ("vary", "method", "message"),
    [
        ("rx", "nr", "any resistance"),
        ("heat", "nr", "vary must be"),
        ("load", "dc", "does not iterate"),
        ("load", "guess", "method must be"),
    ],
)
def test_what_cannot_be_swept_is_refused(vary, method, message):
    with pytest.raises(engine.CaseError, match=message):
        study_sensitivity(two_buses(), vary, [method])
