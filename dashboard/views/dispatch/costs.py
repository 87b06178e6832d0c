"""The active scenario's cost curves, to edit. The browser's half is assets/dispatch.js."""

from typing import Any

import dash_ag_grid as dag
from dash import Dash, Input, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from dashboard.services import Services
from dashboard.study.model import Study
from dashboard.views.ids import STUDY
from dashboard.views.widgets import card, grid_options
from engine import CaseError
from engine.model.elements import Generators
from engine.studies.balanced import require_balanced
from engine.studies.opf.costs import cost_problems

_GRID, _SCOPE = "dispatch-costs", "dispatch-costs-scope"
_MOST_ROWS_SHOWN, _ROW_PX, _FRAME_PX = 10, 30, 50
_HELP = (
    "Click a cell to change it. Polynomial terms start at the highest power: “0.02 2 0” is "
    "0.02 P² + 2 P. Piecewise terms are pairs of MW and $/h: “0 0 50 900 80 1800”."
)
_EDITABLE = {
    "editable": True,
    "valueSetter": {"function": "sendCost(params)"},
    "cellClass": "dispatch-editable",
}
_COLUMNS: list[Any] = [
    {"field": "bus", "headerName": "Bus", "width": 70},
    {
        "field": "cost_model",
        "headerName": "Cost model",
        "width": 115,
        "cellEditor": "agSelectCellEditor",
        "cellEditorParams": {"values": list(Generators.columns()["cost_model"].choices)},
        **_EDITABLE,
    },
    {"field": "cost_terms", "headerName": "Cost terms", "flex": 1, "minWidth": 140, **_EDITABLE},
    {
        "field": "meaning",
        "headerName": "Cost ($/h), with P in MW",
        "flex": 2,
        "minWidth": 260,
        "cellClassRules": {"bad": "params.data.is_faulty"},
    },
]
_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def layout() -> Component:
    grid = dag.AgGrid(
        id=_GRID,
        columnDefs=_COLUMNS,
        rowData=[],
        getRowId="params.data.id",
        defaultColDef={"cellDataType": False, "sortable": False},
        dashGridOptions=grid_options(
            singleClickEdit=True,
            stopEditingWhenCellsLoseFocus=True,
            suppressMovableColumns=True,
            suppressNoRowsOverlay=True,
        ),
    )
    scope = html.Span(id=_SCOPE, className="muted")
    body = html.P(_HELP, className="muted"), grid
    return card("Generator costs", *body, controls=scope, className="dispatch-costs")


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(_GRID, "rowData"),
        Output(_GRID, "style"),
        Output(_SCOPE, "children"),
        Input(STUDY, "data"),
    )
    def show(data: Any) -> tuple[Any, ...]:
        try:
            study = Study.parse(data)
            case = services.cases.edited(study, study.scenario)
            rows = cost_rows(require_balanced(case, "a cost curve").generators)
        except CaseError:
            raise PreventUpdate from None
        height_px = _ROW_PX * min(len(rows), _MOST_ROWS_SHOWN) + _FRAME_PX
        return rows, {"height": height_px}, f"Changes go to the scenario “{study.scenario.name}”."


def cost_rows(generators: Generators) -> list[dict[str, Any]]:
    faults = {p.row: p.cause for p in cost_problems(generators, generators.in_service)}
    curves = zip(generators.bus, generators.cost_model, generators.cost_terms, strict=True)
    return [
        {
            "id": str(row),
            "row": row,
            "bus": str(bus),
            "cost_model": model,
            "cost_terms": " ".join(f"{term:.10g}" for term in terms),
            "meaning": faults.get(row) or _meaning(model, terms),
            "is_faulty": row in faults,
        }
        for row, (bus, model, terms) in enumerate(curves, 1)
    ]


def _meaning(model: str, terms: tuple[float, ...]) -> str:
    if model == "none":
        return "No cost is given"
    if model == "piecewise":
        points = zip(terms[::2], terms[1::2], strict=False)
        return ", ".join(f"{cost:g} at {p_mw:g} MW" for p_mw, cost in points)
    powers = ["", " P", *(f" P{n}".translate(_SUPERSCRIPT) for n in range(2, len(terms)))]
    parts = [f"{term:g}{power}" for term, power in zip(terms[::-1], powers, strict=False) if term]
    return " + ".join(reversed(parts)).replace("+ -", "− ") or "0"
