"""The values that a server callback accepts from a browser.

A study, an action and the like are only known to be objects here; their models check the rest.
"""

from collections.abc import Collection
from functools import cache
from typing import Annotated, Any, Literal

import dash_mantine_components as dmc
from dash import html
from pydantic import Field, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from dashboard.views import ids, page
from dashboard.views.compare.page import PANELS

_Text = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00]*$")]
_Texts = Annotated[list[_Text], Field(max_length=20_000)]
_Object = dict[str, Any]


class _ChosenOutage(TypedDict):
    outage: _Object
    is_diverged: bool


_BY_PROPERTY: dict[str, Any] = {
    "n_clicks": int | None,
    "checked": bool | None,
    "searchValue": _Text | None,
    "value": _Text | None,
    "data": _Object | None,
}
_BY_PLACE: dict[str, Any] = {
    f"{ids.STUDY}.data": _Object,
    f"{ids.THEME}.data": Literal["light", "dark"],
    f"{ids.TAB}.value": Literal[*page.TABS],
    "open-case.data": _Text,
    "study-shape.data": str | None,
    "studies-listed-for.data": _Text | None,
    "import-summarised.data": str | None,
    "editor-shown.data": _Texts | None,
    "reference-baseline.data": _Text | None,
    "network-choices.data": list[int] | None,
    "network-selected.data": _Text | None,
    "stability-growing-buses.value": _Texts | None,
    "outages-chosen.data": _ChosenOutage,
    "job-stop.data": Any,  # only a signal: its value is never read
}


def is_acceptable(place: str, value: Any, outputs: Collection[str]) -> bool:
    """`place` is "id.property". `outputs` are the places that callbacks fill."""
    control, _, name = place.rpartition(".")
    if name == "value" and f"{control}.data" not in outputs and control in _switches():
        return value in _switches()[control]
    try:
        _adapter(place).validate_python(value, strict=True)
    except ValidationError:
        return False
    return True


@cache
def _adapter(place: str) -> TypeAdapter[Any]:
    return TypeAdapter(_BY_PLACE.get(place) or _BY_PROPERTY[place.rpartition(".")[2]])


@cache
def _switches() -> dict[str, list[str]]:
    """The choices of each row of choices in the views."""
    layouts = [*(view.layout for view in page.TABS.values()), *PANELS.values()]
    parts: list[Any] = [part for layout in layouts for part in html.Div(layout())._traverse()]
    switches: list[Any] = [part for part in parts if isinstance(part, dmc.SegmentedControl)]
    return {
        switch.id: [each if isinstance(each, str) else each["value"] for each in switch.data]
        for switch in switches
    }
