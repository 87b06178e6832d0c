"""What a diagram says about each bus and branch: one run's state, or two runs' difference."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dashboard.diagram.layout import branch_ends, bus_positions
from dashboard.diagram.neighbourhood import renumbered
from dashboard.figures.diagram_phases import (
    banks,
    has_phase,
    on_phase,
    over_banks,
    phase_voltages_pu,
)
from dashboard.figures.style import Theme, escape
from dashboard.quantities import QUANTITIES
from dashboard.runs import Run
from dashboard.units import Units
from engine.arrays import Array, Flags, Floats, Integers
from engine.model.feeder_elements import PHASES
from engine.studies.comparison import row_labels, side_by_side

OPEN, DEAD, ABSENT = "Open", "De-energised", "Lacks this phase"
OVERLOADED, HEAVY = "Overloaded", "80–100% loaded"
_FADED = "rgba(141,152,169,0.25)"
_VOLTAGE = QUANTITIES["vm_pu"]
_LEAST_SPAN_PU = 0.02
_LEAST_CHANGE_PU = 1e-4
_NOTABLE_SHARE = 0.03  # of the largest change in flow


@dataclass(frozen=True)
class Scene:
    run: Run
    phase: str | None  # None for all of them, and for a balanced case
    note: str
    scale_title: str
    scale: tuple[float, float, float]  # lowest, neutral and highest
    bus_rows: Integers  # in the case
    bus_labels: list[str]
    bus_values: Floats  # NaN where there is none
    bus_note: Callable[[int], str]  # made on demand, since a large case shows few
    links_beyond: Integers  # how many branches lead from each bus out of the scene
    is_dead: Flags
    ends: Integers
    banks: Integers
    branch_labels: list[str]
    branch_note: Callable[[int], str]
    is_transformer: Flags
    branch_kinds: Array
    kind_colours: dict[str, str]  # in the order of drawing
    branch_weights: Floats  # from 0 to 1
    weight_title: str
    flow_mw: Floats

    def among(self, buses: Integers) -> Self:
        """Only these buses, and the branches between them."""
        ends = renumbered(self.ends, buses, len(self.bus_rows))
        is_inside = (ends >= 0).all(axis=1)
        branches, leaving = np.flatnonzero(is_inside), ends[~is_inside].max(axis=1)
        return replace(
            self,
            bus_rows=self.bus_rows[buses],
            bus_labels=[self.bus_labels[row] for row in buses],
            bus_values=self.bus_values[buses],
            bus_note=lambda place: self.bus_note(buses[place]),
            links_beyond=np.bincount(leaving[leaving >= 0], minlength=len(buses)),
            is_dead=self.is_dead[buses],
            ends=ends[branches],
            banks=self.banks[branches],
            branch_labels=[self.branch_labels[row] for row in branches],
            branch_note=lambda place: self.branch_note(branches[place]),
            is_transformer=self.is_transformer[branches],
            branch_kinds=self.branch_kinds[branches],
            branch_weights=self.branch_weights[branches],
            flow_mw=self.flow_mw[branches],
        )


def run_scene(
    run: Run, shown: Sequence[Run], units: Units, theme: Theme, phase: str | None = None
) -> Scene:
    """The scales span all the runs `shown`, and all three phases when one is chosen."""
    if phase:
        shown = [on_phase(other, each) for other in (run, *shown) for each in PHASES]
    run = on_phase(run, phase)
    case, outcome, ends = run.case, run.outcome, branch_ends(run.case)
    voltages = np.concatenate([_voltages_pu(other) for other in (run, *shown)])
    low = float(np.fmin.reduce(voltages, initial=1.0))
    high = max(float(np.fmax.reduce(voltages, initial=1.0)), low + _LEAST_SPAN_PU)
    largest_mw = max(abs(_flows_mw(other)).max(initial=0) for other in (run, *shown))
    flow_mw, loading = _flows_mw(run), over_banks(case, outcome.branches["loading_percent"], "max")
    is_dead, is_closed = ~outcome.buses["energised"].to_numpy(), case.branches.in_service
    plain = "Unrated" if np.isfinite(loading).any() else "Line"
    is_present = has_phase(case, "branches", phase)
    kinds = {
        ABSENT: (~is_present, _FADED),
        OPEN: (~is_closed, theme.muted),
        DEAD: (is_dead[ends].any(axis=1), theme.muted),
        OVERLOADED: (violating(run, "branches"), theme.bad),
        HEAVY: (loading >= 80, theme.palette[1]),
        "50–80% loaded": (loading >= 50, theme.palette[0]),
        "Under 50% loaded": (loading >= 0, theme.muted),
        plain: (is_closed, "#8d98a9"),
    }
    colours = {kind: colour for kind, (_, colour) in reversed(kinds.items())}
    voltage_note = _voltage_note(run, phase)
    return Scene(
        run=run,
        phase=phase,
        note=_caveat(run),
        scale_title=f"{_voltage_name(run, phase).capitalize()} (pu)",
        scale=(low, 1.0, high),
        bus_rows=np.arange(len(is_dead)),
        bus_labels=row_labels(outcome.buses),
        bus_values=_voltages_pu(run),
        bus_note=lambda row: DEAD if is_dead[row] else voltage_note(row),
        links_beyond=np.zeros(len(is_dead), int),
        is_dead=is_dead,
        ends=ends,
        banks=banks(case),
        branch_labels=row_labels(outcome.branches),
        branch_note=lambda row: (
            _flow_note(is_closed[row], flow_mw[row], loading[row], units)
            if outcome.converged
            else ""
        ),
        is_transformer=case.branches.is_transformer,
        branch_kinds=np.select([rows for rows, _ in kinds.values()], list(kinds), plain),
        kind_colours={ABSENT: _FADED} | colours,
        branch_weights=abs(flow_mw) / max(largest_mw, 1e-9),
        weight_title=f"Widest: {units.power(largest_mw)}",
        flow_mw=flow_mw,
    )


def difference_scene(
    run: Run, reference: Run, units: Units, theme: Theme, phase: str | None = None
) -> Scene:
    """`run` less `reference`. A branch that only the reference has is drawn open."""
    scene = run_scene(run, (), units, theme, phase)
    run, reference = scene.run, on_phase(reference, phase)
    if failed := [other for other in (run, reference) if not other.outcome.converged]:
        note = f"{escape(failed[0].label)} did not converge, so there is no difference to show."
        return replace(scene, note=note)
    _, (after_pu, before_pu) = side_by_side([run.outcome.buses, reference.outcome.buses], "vm_pu")
    change_pu = (after_pu - before_pu)[: len(scene.is_dead)]
    if not (_VOLTAGE.is_computed_by(run) and _VOLTAGE.is_computed_by(reference)):
        change_pu = np.full_like(change_pu, np.nan)
    reach_pu = float(np.fmax.reduce(abs(change_pu), initial=_LEAST_CHANGE_PU))

    scene = _with_branches_of(reference, scene)
    before = dict(zip(row_labels(reference.outcome.branches), _flows_mw(reference), strict=True))
    before_mw = np.array([before.get(label, 0.0) for label in scene.branch_labels])
    change_mw = abs(scene.flow_mw) - abs(before_mw)
    largest_mw = abs(change_mw).max(initial=0)
    is_notable = abs(change_mw) > max(_NOTABLE_SHARE * largest_mw, 1e-5)
    kinds = np.select([~is_notable, change_mw > 0], ["Little change", "More flow"], "Less flow")
    return replace(
        scene,
        note=scene.note or _caveat(reference),
        scale_title=f"Change in {_voltage_name(run, phase)} (pu)",
        scale=(-reach_pu, 0.0, reach_pu),
        bus_values=change_pu,
        bus_note=lambda row: (
            scene.bus_note(row)
            + (f" ({change_pu[row]:+z.4f})" if np.isfinite(change_pu[row]) else "")
        ),
        branch_note=lambda row: (
            f"{scene.branch_note(row)}<br>Change: {units.power(change_mw[row], sign='+')}"
        ),
        branch_kinds=np.where(
            np.isin(scene.branch_kinds, [OPEN, DEAD, ABSENT]), scene.branch_kinds, kinds
        ),
        kind_colours={
            ABSENT: _FADED,
            "Little change": "#8d98a9",
            "Less flow": theme.palette[2],
            "More flow": theme.palette[6],
            DEAD: theme.muted,
            OPEN: theme.muted,
        },
        branch_weights=is_notable * abs(change_mw) / max(largest_mw, 1e-9),
        weight_title=f"Widest: ±{units.power(largest_mw)}",
    )


def violating(run: Run, table: str) -> Flags:
    """The rows of a table that break a limit."""
    found = run.outcome.violations
    rows = np.arange(1, len(run.case.tables[table]) + 1)
    return np.isin(rows, found["row"][found["table"] == table].tolist())


def _with_branches_of(reference: Run, scene: Scene) -> Scene:
    labels, branches = np.array(row_labels(reference.outcome.branches)), reference.case.branches
    known = set(scene.branch_labels)
    rows = np.flatnonzero([label not in known for label in labels.tolist()])
    ends = np.column_stack(
        [bus_positions(scene.run.case, end[rows]) for end in (branches.from_bus, branches.to_bus)]
    )
    is_placed = (ends >= 0).all(axis=1)
    extra, count = rows[is_placed], int(is_placed.sum())
    return replace(
        scene,
        ends=np.concatenate([scene.ends, ends[is_placed]]),
        banks=np.append(scene.banks, len(scene.banks) + np.arange(count)),
        branch_labels=scene.branch_labels + labels[extra].tolist(),
        branch_note=lambda row: scene.branch_note(row) if row < len(known) else "Not in this run",
        is_transformer=np.append(scene.is_transformer, branches.is_transformer[extra]),
        branch_kinds=np.append(scene.branch_kinds, np.full(count, OPEN)),
        flow_mw=np.append(scene.flow_mw, np.zeros(count)),
    )


def _voltages_pu(run: Run) -> Floats:
    values: Floats = run.outcome.buses["vm_pu"].to_numpy()
    return values if _VOLTAGE.is_computed_by(run) else np.full_like(values, np.nan)


def _voltage_name(run: Run, phase: str | None) -> str:
    if phase:
        return f"phase {phase} voltage"
    return "lowest phase voltage" if len(run.outcome.bus_phases) else "voltage"


def _voltage_note(run: Run, phase: str | None) -> Callable[[int], str]:
    lowest = _voltages_pu(run)
    if not (len(run.outcome.bus_phases) and run.outcome.converged):
        return lambda row: f"{lowest[row]:.4f} pu" if np.isfinite(lowest[row]) else ""
    floating, values = run.outcome.buses["floating"].tolist(), phase_voltages_pu(run)

    def note(row: int) -> str:
        names = ("ab", "bc", "ca") if floating[row] else tuple(PHASES)
        each = [
            f"{name}: {value:.4f} pu"
            for name, value in zip(names, values[row], strict=True)
            if np.isfinite(value) and phase in (None, name[0])
        ]
        if len(each) > 1:
            each.append(f"Lowest: {lowest[row]:.4f} pu")
        return "<br>".join(each) or ABSENT

    return note


def _flows_mw(run: Run) -> Floats:
    """Midway along each branch, from its from end; zero where there is no solution."""
    table = run.outcome.branches
    return over_banks(run.case, ((table["p_from_mw"] - table["p_to_mw"]) / 2).fillna(0), "sum")


def _flow_note(is_closed: bool, flow_mw: float, loading_percent: float, units: Units) -> str:
    loading = f", {loading_percent:.1f}% loaded" if loading_percent >= 0 else ""
    return units.power(abs(flow_mw)) + loading if is_closed else OPEN


def _caveat(run: Run) -> str:
    if not run.outcome.converged:
        return "This run did not converge: only the topology is shown."
    return "" if _VOLTAGE.is_computed_by(run) else f"{run.method.label} gives no voltages."
