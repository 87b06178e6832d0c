"""Fills the bar in the browser, which already holds the study."""

from dash import Dash, Input, Output

from dashboard.services import Services
from dashboard.views.ids import OUTLINE
from dashboard.views.scenarios import ids

_CHIP_PROPERTIES = ("children", "title", "hidden", "aria-pressed", "data-baseline")


def register(app: Dash, _: Services) -> None:
    app.clientside_callback(
        f"study => gridlens.showChips(study, {len(ids.CHIPS)})",
        *(Output(chip, name) for chip in ids.CHIPS for name in _CHIP_PROPERTIES),
        Input(OUTLINE, "data"),
    )
    app.clientside_callback(
        f"study => gridlens.showScenarioMenu(study, {len(ids.CHIPS)})",
        Output(ids.NAME, "value"),
        *(Output(item, "disabled") for item in (ids.ADD, ids.DUPLICATE, ids.BASELINE, ids.DELETE)),
        Input(OUTLINE, "data"),
        Input(ids.MENU, "opened"),
    )
