"""What each publication did, and what our results say of it."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dashboard.papers.exhibits import Listing, SideBySide
from dashboard.papers.printed import load_paper
from dashboard.runs import Comparison, Outcome, Run
from dashboard.verdict import scientific
from engine import Case
from engine.studies.continuation import PvCurve


@dataclass(frozen=True)
class Review:
    subject: str
    headline: str
    findings: str
    exhibits: list[list[Listing]]  # those of one list stand side by side
    studies: dict[str, str]  # a button's label, by the key of the study that it opens
    errata: list[str] = field(default_factory=list)
    curve: PvCurve | None = None


def shakil(ring: Comparison) -> Review:
    tables, newton = load_paper("shakil").tables, ring.runs[0].outcome
    ends = {"p_from": "mw", "q_from": "mvar", "p_to": "mw", "q_to": "mvar"}
    per_unit = {
        f"{end}_pu": newton.branches[f"{end}_{unit}"] / ring.base.base_mva
        for end, unit in ends.items()
    }
    voltages = SideBySide.of(tables["voltages"], newton.buses)
    flows = SideBySide.of(tables["flows"], newton.branches.assign(**per_unit))
    counts = [{"method": run.method.key, "iterations": _count(run.outcome)} for run in ring.runs]
    iterations = SideBySide.of(tables["iterations"], pd.DataFrame(counts))
    theirs, ours = iterations.printed.as_printed().iterations, iterations.ours.iterations
    return Review(
        "Newton-Raphson with reactive limits against the fast decoupled method, on a ring of five "
        "substations in Bahawalpur.",
        f"Voltages match within {_voltage_gaps(voltages)}, and flows within "
        f"{_within(flows, *per_unit)} pu.",
        f"The paper takes {theirs[0]} and {theirs[1]} iterations; we take {ours[0]:g} and "
        f"{ours[1]:g} from a flat start.",
        [
            [voltages.listing(), iterations.listing("Ours is the XB form of fast decoupled.")],
            [flows.listing()],
        ],
        {"shakil": "Open as a study"},
    )


def thakor(six_buses: Comparison) -> Review:
    tables, newton = load_paper("thakor").tables, six_buses.runs[0].outcome
    flows = SideBySide.of(tables["flows"], newton.branches)
    generators = SideBySide.of(tables["generators"], newton.generators)
    busiest = newton.branches.sort_values("loading_percent").to_dict("records")[-1]
    slack = generators.ours.iloc[0]
    return Review(
        "Newton-Raphson on Wood and Wollenberg's six-bus system, with each line's flow checked "
        "against its thermal limit.",
        f"Flows match within {_within(flows, 'p_from_mw', 'q_from_mvar')} MW or MVAr, "
        "but for one misprint.",
        f"The busiest line, {busiest['from_bus']}–{busiest['to_bus']}, carries "
        f"{busiest['loading_percent']:.0f} % of its limit.",
        [[flows.listing(), generators.listing()]],
        {"thakor": "Open as a study"},
        [
            f"Q on line 1–5 repeats that line's P. It is {flows.ours.q_from_mvar[2]:.2f} MVAr.",
            f"The slack's output is slightly off. It is {slack.p_mw:.3f} MW and "
            f"{slack.q_mvar:.3f} MVAr.",
        ],
    )


def sharma(
    flow: Comparison, case: Case, cost: float, buses: pd.DataFrame, generators: pd.DataFrame
) -> Review:
    """All but `flow` are of the optimal power flow."""
    tables = load_paper("sharma").tables
    voltages = SideBySide.of(tables["voltages"], flow.runs[0].outcome.buses)
    optimum = SideBySide.of(tables["optimum"], buses)
    dispatch = SideBySide.of(tables["dispatch"], generators)
    made_mw, load_mw = generators.p_mw.sum(skipna=False), case.loads.p_mw.sum()
    sums = {"Generation": made_mw, "Load": load_mw, "Losses": made_mw - load_mw}
    totals = SideBySide.of(tables["totals"], pd.DataFrame(sums.items(), columns=["figure", "p_mw"]))
    return Review(
        "Polar and rectangular Newton-Raphson, fast decoupled, and optimal power flow with nodal "
        "prices, on two different 30-bus networks.",
        f"Table 1 matches within {_voltage_gaps(voltages)}, and the prices of Table 5 within "
        f"{_within(optimum, 'price_p', 'price_q')} $/MWh or $/MVArh.",
        f"The optimal dispatch matches within {_within(dispatch, 'p_mw', 'q_mvar')} MW or MVAr, "
        f"and costs {cost:.2f} $/h.",
        [[dispatch.listing(), totals.listing()], [optimum.listing()], [voltages.listing()]],
        {"sharma": "Open Table 1 as a study", "sharma-opf": "Open Table 5 as a study"},
        [
            "Table 1 is for Saadat's variant of IEEE 30. Table 5 and the totals are the optimum "
            "of another network, and no plain power flow gives them.",
            "Table 2 has wrong reactive flows on the transformers, so it is not compared.",
        ],
    )


def hemasree(case: Case, curve: PvCurve) -> Review:
    newton = curve.newton
    assert newton is not None
    weakest_pu = newton.vm_pu[:, case.buses.bus.tolist().index(curve.weakest_bus)]
    trials = zip(newton.load_factor, newton.converged, newton.iterations, strict=True)
    rows = [
        [f"{factor:.4f}", str(count), f"{vm_pu:.4f}", f"{condition:,.0f}"]
        if converged
        else [f"{factor:.4f}", "fails", "–", "–"]
        for (factor, converged, count), vm_pu, condition in zip(
            trials, weakest_pu, newton.condition_number, strict=True
        )
    ]
    headings = [
        "Load factor (×)",
        "Iterations",
        f"Bus {curve.weakest_bus} (pu)",
        "Condition number",
    ]
    first, *_, last = newton.condition_number[newton.converged]
    return Review(
        "Continuation power flow against plain Newton-Raphson as the load grows. The paper prints "
        f"no table, so its claim is shown on a network of our choice, {case.title}.",
        f"Continuation passes the nose at {curve.max_load_factor:.4f} times the load, and follows "
        f"the lower branch down to {curve.points.vm_min_pu.min():.2f} pu.",
        f"Plain Newton-Raphson's Jacobian nears singularity on the way: its condition number "
        f"grows from {first:,.0f} to {last:,.0f}. It solves "
        f"{newton.load_factor[newton.converged].max():.4f} times the load, and cannot turn the "
        "nose.",
        [[Listing("Plain Newton-Raphson from a flat start", headings, rows)]],
        {"hemasree": "Open as a study"},
        curve=curve,
    )


def singh(small: Comparison, large: Comparison) -> Review:
    feeders: dict[str, list[Run]] = {}
    for comparison in (small, large):
        for run in comparison.runs:
            variant = ", reconfigured" if run.scenario_index else ""
            feeders.setdefault(f"{len(run.case.buses)} buses{variant}", []).append(run)
    outcomes = {name: runs[0].outcome for name, runs in feeders.items()}
    results = [
        {"feeder": name, "loss_kw": 1e3 * own.loss_mw, "lowest_vm_pu": own.buses.vm_pu.min()}
        for name, own in outcomes.items()
    ]
    figures = SideBySide.of(load_paper("singh").tables["feeders"], pd.DataFrame(results))
    rows = [
        [runs[0].method.label, *(_count_text(run.outcome) for run in runs)]
        for runs in zip(*feeders.values(), strict=True)
    ]
    title = f"Our iterations to a tolerance of {scientific(small.study.options.tolerance)} pu"
    on_small, on_large = rows[0][1:3]
    return Review(
        "A fast decoupled method for radial feeders, set against Newton-Raphson, Z-bus Gauss, the "
        "backward/forward sweep and Gauss-Seidel.",
        f"Losses match the accepted figures within {_within(figures, 'loss_kw')} kW, and the "
        f"lowest voltages within {_within(figures, 'lowest_vm_pu')} pu.",
        f"The thesis's method takes {on_small} iterations on the 10-bus feeder and {on_large} on "
        "the 33-bus one. The reconfigured feeder has branches 7, 9, 14, 32 and 37 open.",
        [[figures.listing()], [Listing(title, ["Method", *feeders], rows)]],
        {"singh10": "Open 10 buses as a study", "singh33": "Open 33 buses as a study"},
        [
            "The thesis's result tables are not solutions: they hold voltages of 0 and 2.8 pu. "
            "The accepted figures for its two feeders stand in for them."
        ],
    )


def _count(outcome: Outcome) -> float:
    return outcome.iterations if outcome.converged else math.nan


def _count_text(outcome: Outcome) -> str:
    return f"{outcome.iterations:,}" if outcome.converged else "fails"


def _voltage_gaps(table: SideBySide) -> str:
    return f"{_within(table, 'vm_pu')} pu and {_within(table, 'va_deg')}°"


def _within(table: SideBySide, *columns: str) -> str:
    """Rounded up to one digit, so that the claim holds."""
    gap = table.largest_deviation(*columns)
    if not gap > 0:
        return f"{gap:g}"
    decimals = max(0, -math.floor(math.log10(gap)))
    return np.format_float_positional(math.ceil(gap * 10**decimals) / 10**decimals, trim="-")
