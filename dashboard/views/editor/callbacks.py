"""Fills the editor. A table is sent once; after that, only the rows that differ from it."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, html, no_update, set_props

from dashboard.services import Services
from dashboard.study.blank import BLANK_CASE
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.channel import bind
from dashboard.views.editor import adding, ids
from dashboard.views.editor.edit_list import edit_count, edit_items
from dashboard.views.editor.rows import changed_rows, column_definitions, column_factors, rows_at
from dashboard.views.ids import REFUSED, STUDY
from dashboard.views.widgets import static
from engine.model.feeder import AnyCase, Feeder

# Loads come first, since they are what people edit most.
_TABLE_ORDER = ("loads", "generators", "branches")


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.CHANGES, "data"),
        Output(ids.BASE, "data"),
        Output(ids.SHOWN, "data"),
        Output(ids.EDITS, "children"),
        Input(STUDY, "data"),
        Input(ids.TABLE, "value"),
        State(ids.SHOWN, "data"),
    )
    def fill(data: dict[str, Any], key: str, shown: list[str] | None) -> list[Any]:
        study = Study.parse(data)
        scenario = study.scenario
        base, edited = services.cases.base(study), services.cases.edited(study, scenario)
        table, units = base.tables.get(key, base.loads), Units.of(base)
        factors = column_factors(table, scenario.load_factor)
        changes = {
            "factors": factors,
            "rows": changed_rows(table, edited.tables[table.key], factors, units),
            "load_percent": round(100 * scenario.load_factor, 2),
            "captions": [scenario.name, edit_count(scenario), _total_load(edited, units)],
            "is_edited": bool(scenario.edits),
        }
        edits = static(edit_items(base, scenario))
        if shown == [study.case, table.key]:
            return [changes, no_update, no_update, edits]
        if not shown or shown[0] != study.case:
            set_props(
                ids.TABLE,
                {
                    "data": _table_choices(base),
                    **({} if key == table.key else {"value": table.key}),
                },
            )
            set_props(ids.ABOUT, {"children": _about(base)})
        whole = {
            "table": table.key,
            "columns": column_definitions(table, units),
            "rows": rows_at(table, np.arange(len(table)), units),
        }
        return [changes, whole, [study.case, table.key], edits]

    app.clientside_callback(
        "(...values) => gridlens.showTable(...values)",
        Output(ids.GRID, "rowData"),
        Output(ids.GRID, "columnDefs"),
        *(Output(caption, "children") for caption in (ids.SCENARIO, ids.EDIT_COUNT, ids.TOTAL)),
        Output(ids.RESET, "disabled"),
        Output(ids.SCALE, "data"),
        Input(ids.CHANGES, "data"),
        Input(ids.BASE, "data"),
        State(ids.SLIDER, "value"),
        State(ids.PERCENT, "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "refusals => [gridlens.showRefusals(refusals), gridlens.showFormFaults(refusals)]",
        Output(ids.REFUSALS, "children"),
        Output(ids.FORM_FAULTS, "children", allow_duplicate=True),
        Input(REFUSED, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "rows => gridlens.showSelection(rows)",
        Output(ids.SELECTION, "hidden"),
        Output(ids.SELECTION_SIZE, "children"),
        Input(ids.GRID, "selectedRows"),
    )
    adding.register(app, services)
    for control in (ids.SLIDER, ids.PERCENT):
        bind(app, Input(control, "value"), {"type": "scale_all_loads"}, "load_percent", ids.SCALE)


def _table_choices(case: AnyCase) -> list[dict[str, str]]:
    keys = dict.fromkeys(key for key in (*_TABLE_ORDER, *case.tables) if key in case.tables)
    names = {"shunts": "capacitors"} if isinstance(case, Feeder) else {}
    return [
        {"value": key, "label": names.get(key, key).replace("_", " ").capitalize()} for key in keys
    ]


def _total_load(case: AnyCase, units: Units) -> str:
    return f"{units.power(case.loads.p_mw[case.loads.in_service].sum())} in all"


def _about(case: AnyCase) -> list[Any]:
    about = case.about
    kind = "three-phase" if isinstance(case, Feeder) else f"{case.base_mva:g} MVA base"
    sizes = f"{len(case.buses):,} {'bus' if len(case.buses) == 1 else 'buses'}, {kind}"
    if case is BLANK_CASE:
        sizes = kind  # its buses are the scenario's
    words = (about.description, about.source and f"Source: {about.source}", about.terms)
    return [html.Summary(f"About {case.title}: {sizes}"), *(html.P(text) for text in words if text)]
