"""The smallest case there is, to be built up in the tables."""

from dashboard.study.cell_edits import Edits
from dashboard.study.model import Study
from engine import Case
from engine.model.grid import About

# 132 kV, so that powers are typed in MW.
BLANK_CASE = Case(
    about=About("blank", "Blank case", "One slack bus with a generator. Build on it with Add."),
    buses=[{"bus": 1, "type": "slack", "base_kv": 132.0}],
    generators=[{"bus": 1}],
)


def starting_edits(study: Study) -> Edits:
    """What a further scenario starts from. On the blank case, the baseline is the network."""
    return study.scenarios[study.baseline].edits if study.case == BLANK_CASE.name else ()
