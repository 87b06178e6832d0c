"""The circuit's source, with its impedance as OpenDSS derives it."""

import math

from engine.formats.opendss import values
from engine.formats.opendss.draft import Draft
from engine.formats.opendss.script import END, Element

_DEFAULTS = {"basekv": 115.0, "mvasc3": 2000.0, "mvasc1": 2100.0, "x1r1": 4.0, "x0r0": 3.0}
_FORMS = {
    **dict.fromkeys(("mvasc3", "mvasc1"), "power"),
    **dict.fromkeys(("isc3", "isc1"), "current"),
    **dict.fromkeys(("r1", "x1", "r0", "x0", "z1", "z0", "puz1", "puz0"), "impedance"),
}


def add_source(draft: Draft, source: Element) -> None:
    latest = source.latest
    if source.name != "source":
        raise ValueError("a second source is not modelled")
    for name, start in {"phases": "3", "sequence": "p", "model": "t"}.items():
        if not latest.get(name, start).startswith(start):
            raise ValueError(f"{name}={latest[name]} is not modelled")
    bus, nodes = values.terminal(latest.get("bus1", "sourcebus"), 3)
    if nodes[:3] != [1, 2, 3]:
        raise ValueError("a source is modelled only on nodes 1.2.3")
    figures = _follow(source)
    draft.source_kv = figures["basekv"]
    draft.add(
        "generators",
        source,
        bus=bus,
        type="source",
        in_service=source.in_service,
        vm_pu=source.number("pu", 1),
        va_deg=source.number("angle", 0),
        **{f"{part}_ohm": figures[part] for part in ("r1", "x1", "r0", "x0")},
    )


def _follow(source: Element) -> dict[str, float]:
    """After each command, OpenDSS derives the other forms from the one that was given last."""
    figures, form = _DEFAULTS.copy(), "power"
    _derive(figures, form)
    for name, text in source.properties:
        form = _FORMS.get(name, form)
        if name == END:
            _derive(figures, form)
        elif name in ("z1", "z0", "puz1", "puz0"):
            if len(pair := values.numbers(text)) != 2:
                raise ValueError(f"{name} must be [R, X]")
            base_ohm = source.number("basekv", 115) ** 2 / source.number("basemva", 100)
            stands_alone = not source.latest.keys() & {"z0", "puz0"}
            for part, value in zip("rx", pair, strict=True):
                for sequence in "10" if stands_alone else name[-1]:
                    figures[part + sequence] = value * (base_ohm if name[0] == "p" else 1)
        elif name in figures:
            figures[name] = values.number(text)
    if figures["basekv"] <= 0:
        raise ValueError("basekv must be above zero")
    if math.isnan(figures["r0"]):
        raise ValueError("the one-phase fault level is too high for the three-phase level")
    return figures


def _derive(figures: dict[str, float], form: str) -> None:
    if form == "impedance":
        return
    kv, x1r1, x0r0 = figures["basekv"], figures["x1r1"], figures["x0r0"]
    mva_per_amp = math.sqrt(3) * kv / 1e3
    for fault in "31":
        if form == "current":
            figures[f"mvasc{fault}"] = figures[f"isc{fault}"] * mva_per_amp
        figures[f"isc{fault}"] = figures[f"mvasc{fault}"] / mva_per_amp
    r1 = kv**2 / figures["mvasc3"] / math.hypot(1, x1r1)
    x1 = r1 * x1r1
    # A fault on one phase sees |2·Z1 + Z0| = 3·kV²/MVAsc1, which is a quadratic in R0.
    a, b = 1 + x0r0**2, 4 * (r1 + x1 * x0r0)
    c = 4 * (r1**2 + x1**2) - (3 * kv**2 / figures["mvasc1"]) ** 2
    discriminant = b**2 - 4 * a * c
    r0 = (math.sqrt(discriminant) - b) / (2 * a) if discriminant >= 0 else math.nan
    figures.update(r1=r1, x1=x1, r0=r0, x0=r0 * x0r0)
