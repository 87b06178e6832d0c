import math

import pandas as pd
import pytest

from dashboard.papers.exhibits import SideBySide
from dashboard.papers.printed import load_paper
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.study.examples import PAPER_STUDIES
from dashboard.views.papers.page import PAPERS
from tests.support import reference_path


@pytest.fixture(scope="module")
def reviews(tmp_path_factory):
    papers = Services(Settings(tmp_path_factory.mktemp("papers"))).papers
    return {key: papers.review(key) for key in PAPERS}


def largest_deviations(listing):
    columns = list(zip(*listing.rows, strict=True))[3::3]
    return [max(float(cell.lstrip("−")) for cell in cells if cell != "–") for cells in columns]


@pytest.mark.parametrize(
    ("key", "row", "place", "bounds"),
    [
        ("shakil", 0, 0, [1e-4, 1e-3]),
        ("shakil", 1, 0, [4e-4] * 4),
        # Table 5 is good to one in its last digit: PYPOWER gives its 35.93 MVAr at bus 13 with
        # the default tolerance, and 35.922 at 1e-10.
        ("sharma", 0, 0, [0.005, 0.01]),
        ("sharma", 0, 1, [0.005]),
        ("sharma", 1, 0, [0.0005, 0.001, 0.001, 0.001]),
        ("sharma", 2, 0, [0.001, 0.02]),
        ("singh", 0, 0, [0.005, 5e-5]),
    ],
)
def test_the_deviations_shown_are_within_the_papers_precision(reviews, key, row, place, bounds):
    shown = largest_deviations(reviews[key].exhibits[row][place])
    assert all(gap <= bound for gap, bound in zip(shown, bounds, strict=True)), shown


def test_a_misprint_is_shown_as_printed_and_left_out_of_the_verdict(reviews):
    flows = reviews["thakor"].exhibits[0][0]
    assert flows.misprints == {(2, 4)}
    assert (flows.rows[2][0], flows.rows[2][4]) == ("1–5", "35.60")
    assert float(reviews["thakor"].headline.split()[3]) <= 0.011
    assert "11.25 MVAr" in reviews["thakor"].errata[0]


def test_the_claims_that_are_not_tables(reviews):
    assert "takes 6 and 27 iterations; we take 3 and" in reviews["shakil"].findings
    assert "576.89 $/h" in reviews["sharma"].findings
    assert "nose at 2.9588 times" in reviews["hemasree"].headline
    assert reviews["hemasree"].exhibits[0][0].rows[-1][1] == "fails"
    assert "fails" not in reviews["singh"].exhibits[1][0].rows[0]


def test_every_paper_study_has_a_button(reviews):
    assert {key for review in reviews.values() for key in review.studies} == set(PAPER_STUDIES)


def test_a_missing_result_is_not_a_match():
    printed = load_paper("shakil").tables["voltages"]
    assert math.isnan(SideBySide.of(printed, printed.as_printed()[1:]).largest_deviation("vm_pu"))


@pytest.mark.parametrize(
    ("key", "table", "source"),
    [
        ("shakil", "voltages", "shakil_table5"),
        ("shakil", "flows", "shakil_table6"),
        ("thakor", "flows", "thakor_tables"),
        ("sharma", "voltages", "sharma_table1"),
        ("sharma", "optimum", "sharma_table5"),
    ],
)
def test_the_bundled_figures_are_the_printed_ones(key, table, source):
    reference = pd.read_csv(reference_path("papers", f"{source}.csv"))
    reference = reference.rename(columns={"limit_mva": "rating_mva"})
    bundled = load_paper(key).tables[table].as_printed()
    pd.testing.assert_frame_equal(bundled, reference[bundled.columns], check_dtype=False)
