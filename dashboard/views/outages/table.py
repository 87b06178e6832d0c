"""The active scenario's outages, worst first."""

from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash.development.base_component import Component

from dashboard.changes import capitalised
from dashboard.figures.style import numbers
from dashboard.outages import Ranking
from dashboard.study.actions.dispatching import fingerprint
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.widgets import grid_options

GRID = "outages-grid"
_MOST_ROWS_SHOWN = 11
_WIDTHS_PX = {"cut_off": 90, "loading": 86}


def grid() -> Component:
    return dag.AgGrid(
        id=GRID,
        getRowId="params.data.key",
        defaultColDef={"cellDataType": False, "suppressMovable": True, "wrapHeaderText": True},
        rowClassRules={"outages-chosen": "isChosenOutage(params)"},
        dashGridOptions=grid_options(
            headerHeight=44, suppressNoRowsOverlay=True, tooltipShowMode="whenTruncated"
        ),
        eventListeners={"cellFocused": ["chooseFocusedOutage(params)"]},
        style={"height": "calc(var(--outage-rows) * 30px + 58px)"},
    )


def contents(study: Study, ranking: Ranking, units: Units) -> dict[str, Any]:
    """A list a column, which is a third the size of a list of rows. The browser makes the rows."""
    table = ranking.ranked
    figures = _figures(ranking, units)
    status = {"warn": "params.value === 'islanded'", "bad": "params.value === 'diverged'"}
    name = {"flex": 3, "minWidth": 170, "filter": True, "tooltipField": "element"}
    # What it is ranked by comes beside the name, where a phone shows it without scrolling.
    measure, *others = (
        _number(field, heading, digits, flex=1, minWidth=_WIDTHS_PX.get(field, 78))
        for field, (heading, digits, _) in figures.items()
    )
    columns = [
        _number("rank", "Rank", 0, width=64, pinned="left"),
        {"field": "element", "headerName": "Outage", **name},
        measure,
        {"field": "status", "headerName": "Status", "width": 78, "cellClassRules": status},
        *others,
        {"field": "row", "headerName": "Row", "type": "rightAligned", "width": 72},
    ]
    values = {
        **{name: table[name].tolist() for name in ("key", "rank", "row", "status")},
        "element": [capitalised(name) for name in table["element"]],
        **{
            field: numbers(series.astype("float64").round(digits))
            for field, (_, digits, series) in figures.items()
        },
    }
    return {
        "case": study.case,
        "source": fingerprint(study, study.scenario),
        "height_rows": min(len(table), _MOST_ROWS_SHOWN),
        "columns": columns,
        "values": values,
    }


def _figures(ranking: Ranking, units: Units) -> dict[str, tuple[str, int, pd.Series]]:
    """Each one's heading, decimals and values."""
    table = ranking.ranked
    severity = {"severity": ("Severity (points)", 1, table["severity"])}
    cut_off = table["cut_off_mw"] * units.scale("MW")
    load = {"cut_off": (units.heading("Load cut off", "MW"), 1, cut_off)}
    figures = (load | severity if ranking.is_by_load else severity | load) | {
        "lowest": ("Lowest V (pu)", 4, table["vm_min_pu"]),
        "loading": ("Worst loading (%)", 1, table["max_loading_percent"]),
        "voltages": ("New V violations", 0, table["new_voltage_violations"]),
        "overloads": ("New overloads", 0, table["new_overloads"]),
        "remaining": ("Base violations", 0, table["base_violations"]),
    }
    if not ranking.is_rated:
        del figures["loading"], figures["overloads"]
    return figures


def _number(field: str, heading: str, digits: int, **more: Any) -> dict[str, Any]:
    is_new = field in ("voltages", "overloads")
    return {
        "field": field,
        "headerName": heading,
        "type": "rightAligned",
        "valueFormatter": {"function": f"outageFigure(params.value, {digits})"},
        "cellClassRules": {"bad": "params.value > 0"} if is_new else {},
        **more,
    }
