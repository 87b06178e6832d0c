"""The header's controls."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.settings import Settings
from dashboard.study.blank import BLANK_CASE
from dashboard.study.model import MAX_ITERATIONS, Study
from dashboard.views import files, library
from dashboard.views.shell import ids
from dashboard.views.widgets import attributes, icon
from engine.methods.registry import METHODS
from engine.methods.starts import STARTS
from engine.model.feeder import AnyCase, Feeder

_WIDE_LIST: Any = {"width": "min(400px, 94vw)", "position": "bottom-start", "shadow": "md"}
_DESCRIBED: Any = {"function": "describedOption"}


def layout(study: Study, cases: list[AnyCase], settings: Settings) -> Component:
    brand = html.H1([html.Span(className="logo"), html.Span("GridLens")], className="brand")
    steps = [_step(ids.UNDO, "undo", "Undo (Ctrl+Z)"), _step(ids.REDO, "redo", "Redo (Ctrl+Y)")]
    theme = dmc.ColorSchemeToggle(
        id=ids.SCHEME,
        lightIcon=icon("moon"),
        darkIcon=icon("sun"),
        variant="default",
        size=36,
        **attributes(aria_label="Switch between light and dark"),
    )
    tools = [_options(study), dmc.ActionIconGroup(steps), theme, library.export_menu()]
    return html.Header(
        [
            brand,
            dcc.Store(ids.OPEN_CASE),
            dcc.Store(ids.SHAPE),
            library.studies_button(),
            _case_picker(study, cases),
            files.upload_buttons(),
            html.Div(_method_picker(study), className="method-slot"),
            html.Div([*tools, library.share_button()], className="header-tools"),
            *([_sign_out(settings.path_prefix)] if settings.password else []),
        ],
        className="header",
    )


def case_choices(cases: list[AnyCase], open_name: str, open_case: AnyCase | None = None) -> Any:
    """The bundled cases by kind, after the blank one and the open one, if that was uploaded."""
    named = {case.name: case for case in cases}
    if open_case is not None and open_name not in named:
        named = {open_name: open_case, **named}
    groups: dict[str, list[dict[str, str]]] = {"Your own": [], "Balanced": [], "Three-phase": []}
    for name, case in named.items():
        choice = {"value": name, "label": case.title, "description": case.about.description}
        kind = "Three-phase" if isinstance(case, Feeder) else "Balanced"
        is_own = name == BLANK_CASE.name or name != case.name
        groups["Your own" if is_own else kind].append(choice)
    return [{"group": kind, "items": items} for kind, items in groups.items() if items]


def method_choices(study: Study, objections: dict[str, str]) -> Any:
    """A method that does not suit is greyed out, unless it is chosen and must stay removable."""
    return [
        {
            "value": key,
            "label": method.label,
            "description": objections.get(key, method.summary),
            "disabled": key in objections and key not in study.methods,
        }
        for key, method in METHODS.items()
    ]


def _sign_out(path_prefix: str) -> Component:
    button = html.Button(icon("sign-out"), title="Sign out", **attributes(aria_label="Sign out"))
    return html.Form(button, action=f"{path_prefix}/logout", method="post", className="sign-out")


def _step(button_id: str, shape: str, label: str) -> Component:
    return dmc.ActionIcon(
        icon(shape),
        id=button_id,
        variant="default",
        size=36,
        disabled=True,
        **attributes(aria_label=label),
    )


def _case_picker(study: Study, cases: list[AnyCase]) -> Component:
    return dmc.Select(
        id=ids.CASE,
        value=study.case,
        data=case_choices(cases, study.case),
        renderOption=_DESCRIBED,
        allowDeselect=False,
        maxDropdownHeight=560,
        comboboxProps=_WIDE_LIST,
        leftSection=html.Span("Case", className="field-name"),
        leftSectionWidth=50,
        leftSectionPointerEvents="none",
        className="case-picker",
        **attributes(aria_label="Case"),
    )


def _method_picker(study: Study) -> Component:
    return dmc.MultiSelect(
        id=ids.METHODS,
        value=list(study.methods),
        data=method_choices(study, {}),
        renderOption=_DESCRIBED,
        maxDropdownHeight=620,
        comboboxProps=_WIDE_LIST,
        leftSection=html.Span("Methods", className="field-name"),
        leftSectionWidth=72,
        leftSectionPointerEvents="none",
        className="method-picker",
        **attributes(aria_label="Methods"),
    )


def _options(study: Study) -> Component:
    options = study.options
    fields = [
        dmc.TextInput(
            id=ids.TOLERANCE,
            label="Tolerance (pu)",
            description="Stop when no bus's P or Q mismatch is larger.",
            value=f"{options.tolerance:g}",
            debounce=True,
        ),
        dmc.NumberInput(
            id=ids.MAX_ITERATIONS,
            label="Iteration cap",
            placeholder="Each method's own",
            value=options.max_iterations or "",
            min=1,
            max=MAX_ITERATIONS,
            allowDecimal=False,
            debounce=500,
        ),
        dmc.InputWrapper(
            dmc.SegmentedControl(
                id=ids.START,
                value=options.start,
                data=[{"value": key, "label": key.capitalize()} for key in STARTS],
                fullWidth=True,
                mt=5,
            ),
            label="Start",
            description="Flat: 1 pu. Stored: the case's own voltages. Smart: a linear estimate.",
            className="balanced-option",
        ),
        dmc.NumberInput(
            id=ids.ACCELERATION,
            label="Gauss-Seidel acceleration",
            description="1 is plain; 1.3 to 1.6 is often quicker.",
            value=options.acceleration,
            min=0.1,
            max=1.9,
            step=0.1,
            className="balanced-option",
            debounce=500,
        ),
        dmc.Switch(
            id=ids.Q_LIMITS,
            label="Enforce reactive limits",
            description="A generator at its limit stops holding its voltage.",
            checked=options.q_limits,
            className="balanced-option",
        ),
    ]
    button = dmc.Button(
        html.Span("Options"), id=ids.OPTIONS, variant="default", leftSection=icon("sliders")
    )
    stack = dmc.Stack(fields, id=ids.OPTION_FIELDS, gap="sm")
    return dmc.Popover(
        [dmc.PopoverTarget(button), dmc.PopoverDropdown(stack)],
        width=340,
        position="bottom-end",
        shadow="md",
        keepMounted=True,
        trapFocus=True,
    )
