"""The smallest case there is, to be built up in the tables."""

from engine import Case
from engine.model.grid import About

# 132 kV, so that powers are typed in MW.
BLANK_CASE = Case(
    about=About("blank", "Blank case", "One slack bus with a generator. Build on it with Add."),
    buses=[{"bus": 1, "type": "slack", "base_kv": 132.0}],
    generators=[{"bus": 1}],
)
