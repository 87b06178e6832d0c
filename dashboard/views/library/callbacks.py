"""Lists, shares and downloads studies."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, State, dcc, set_props
from dash.exceptions import PreventUpdate

from dashboard import visitor
from dashboard.exports.report import report_html
from dashboard.runs import Comparison
from dashboard.services import Services
from dashboard.study.file import file_stem, write_study
from dashboard.study.model import Study
from dashboard.views.channel import bind
from dashboard.views.ids import OUTLINE, STUDY
from dashboard.views.library import ids
from dashboard.views.library.panels import belongings, revoke_button

Data = dict[str, Any]


def register(app: Dash, services: Services) -> None:
    _studies(app, services)
    _sharing(app, services)
    compare = services.solver.compare
    exports: dict[str, tuple[str, Callable[[Study], bytes]]] = {
        "report": ("html", lambda study: report_html(compare(study)).encode()),
        "workbook": ("xlsx", lambda study: _workbook(compare(study))),
        "study": ("json", lambda study: write_study(study, services.cases.base(study)).encode()),
    }
    for kind, (extension, write) in exports.items():
        _export(app, ids.EXPORTS[kind], extension, write)


def _workbook(comparison: Comparison) -> bytes:
    from dashboard.exports.workbook import results_workbook  # openpyxl would slow every start

    return results_workbook(comparison)


def _studies(app: Dash, services: Services) -> None:
    bind(app, Input(ids.TITLE, "value"), {"type": "retitle"}, "title")
    app.clientside_callback(
        "study => gridlens.showTitle(study)",
        Output(ids.STUDIES_LABEL, "children"),
        Input(OUTLINE, "data"),
    )
    app.clientside_callback(
        "() => true",
        Output(ids.STUDIES, "opened"),
        Input(ids.STUDIES_BUTTON, "n_clicks"),
        prevent_initial_call=True,
    )
    # Through a store, so that an edit costs no request while the drawer is shut.
    app.clientside_callback(
        "(isOpen, study) => isOpen ? study.id : dash_clientside.no_update",
        Output(ids.LISTED_FOR, "data"),
        Input(ids.STUDIES, "opened"),
        Input(OUTLINE, "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(ids.SAVED, "children"), Input(ids.LISTED_FOR, "data"), prevent_initial_call=True
    )
    def list_studies(open_id: str) -> list[Any]:
        library = services.library(visitor.owner())
        return belongings(library.listed(), library.links(), library.used_bytes(), open_id)


def _sharing(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.TOKEN, "data"),
        Input(ids.SHARE_BUTTON, "n_clicks"),
        State(STUDY, "data"),
        prevent_initial_call=True,
    )
    def share(_clicks: int, data: Data) -> str:
        token = services.library(visitor.owner()).share(Study.parse(data))
        set_props(ids.REVOKE, {"children": revoke_button(token)})
        return token

    app.clientside_callback(
        "token => gridlens.showLinks(token)",
        Output(ids.LINK, "value"),
        Output(ids.REPORT_LINK, "value"),
        Output(ids.LOCAL_WARNING, "hidden"),
        Output(ids.SHARE, "opened"),
        Input(ids.TOKEN, "data"),
        prevent_initial_call=True,
    )


def _export(app: Dash, item: str, extension: str, write: Callable[[Study], bytes]) -> None:
    @app.callback(
        Input(item, "n_clicks"),
        State(STUDY, "data"),
        running=[(Output(ids.EXPORT_BUTTON, "loading"), True, False)],
        prevent_initial_call=True,
    )
    def download(clicks: int, data: Data) -> None:
        if not clicks:
            raise PreventUpdate
        study = Study.parse(data)
        name = f"{file_stem(study.title)}.{extension}"
        set_props(ids.DOWNLOAD, {"data": dcc.send_bytes(write(study), name)})
