"""Loads, generators and capacitors: a row for each phase or pair of phases."""

import math

from engine.formats.opendss import values
from engine.formats.opendss.draft import Draft
from engine.formats.opendss.script import END, Element

_LOAD_MODELS = {1: "power", 2: "impedance", 4: "exponential", 5: "current"}
_PAIRS = {"ba": "ab", "cb": "bc", "ac": "ca"}
_DEFAULT_POWER_FACTOR = 0.88
_MAX_STEPS = 100


def add_load(draft: Draft, load: Element) -> None:
    model = _LOAD_MODELS.get(int(load.number("model", 1)))
    if model is None:
        raise ValueError(f"load model {load.latest['model']} is not modelled (1, 2, 4 and 5 are)")
    bus, phases, rated_kv = _connections(load)
    is_fixed = load.latest.get("status", "variable").startswith(("f", "e"))
    power_mva = _load_kva(load) * (1 if is_fixed else draft.settings.load_factor) / 1e3
    exponents = {"p_exponent": load.number("cvrwatts", 1), "q_exponent": load.number("cvrvars", 2)}
    for phase in phases:
        draft.add(
            "loads",
            load,
            bus=bus,
            phase=phase,
            p_mw=power_mva.real / len(phases),
            q_mvar=power_mva.imag / len(phases),
            in_service=load.in_service,
            model=model,
            rated_kv=rated_kv,
            vm_low_pu=load.number("vlowpu", 0.5),
            vm_min_pu=load.number("vminpu", 0.95),
            vm_max_pu=load.number("vmaxpu", 1.05),
            name=load.name,
            **(exponents if model == "exponential" else {}),
        )


def add_generator(draft: Draft, generator: Element) -> None:
    if generator.number("model", 1) != 1:
        raise ValueError(f"generator model {generator.latest['model']} is not modelled (1 is)")
    bus, phases, rated_kv = _connections(generator)
    phases = ["abc"] if sorted(phases) == ["a", "b", "c"] else phases
    is_fixed = generator.latest.get("status", "variable").startswith("f")
    factor = 1 if is_fixed else draft.settings.generation_factor
    power_mva = _generator_kva(generator) * factor / 1e3
    for phase in phases:
        draft.add(
            "generators",
            generator,
            bus=bus,
            phase=phase,
            p_mw=power_mva.real / len(phases),
            q_mvar=power_mva.imag / len(phases),
            in_service=generator.in_service,
            rated_kv=rated_kv,
            vm_min_pu=generator.number("vminpu", 0.9),
            vm_max_pu=generator.number("vmaxpu", 1.1),
        )


def add_capacitor(draft: Draft, capacitor: Element) -> None:
    latest = capacitor.latest
    if any(values.numbers(latest.get("r", "")) + values.numbers(latest.get("xl", ""))):
        raise ValueError("a capacitor with r or xl is not modelled")
    bus, phases, rated_kv = _connections(capacitor)
    if "bus2" in latest and any(values.terminal(latest["bus2"], len(phases))[1]):
        raise ValueError("a series or ungrounded wye capacitor (bus2) is not modelled")
    if not values.is_delta(latest.get("conn", "wye")):
        # The neutral of a wye capacitor is on bus2, whatever further nodes bus1 lists.
        phases = list(values.letters(values.terminal(latest["bus1"], len(phases))[1][:-1]))
    elif len(phases) == 2:
        raise ValueError("a two-phase delta capacitor is not modelled")
    steps_kvar = _capacitor_steps_kvar(capacitor)
    states = values.numbers(latest.get("states", "")) + [1] * len(steps_kvar)
    closed_kvar = sum(kvar for kvar, state in zip(steps_kvar, states, strict=False) if state)
    for phase in phases:
        draft.add(
            "shunts",
            capacitor,
            bus=bus,
            phase=phase,
            b_mvar=(closed_kvar or sum(steps_kvar)) / 1e3 / len(phases),
            in_service=capacitor.in_service and closed_kvar != 0,
            rated_kv=rated_kv,
        )


def _capacitor_steps_kvar(capacitor: Element) -> list[float]:
    steps_kvar = [1200.0]
    for name, text in capacitor.properties:
        if name == "numsteps":
            count = values.count(text, _MAX_STEPS, name)
            if len(steps_kvar) not in (1, count):
                raise ValueError("numsteps can be set only once")
            steps_kvar = [steps_kvar[0] / count] * count if len(steps_kvar) == 1 else steps_kvar
        elif name == "kvar":
            given = values.numbers(text) if len(steps_kvar) > 1 else [values.number(text)]
            if len(given) != len(steps_kvar):
                raise ValueError(f"kvar needs a value for each of the {len(steps_kvar)} steps")
            steps_kvar = given
    return steps_kvar


def _connections(device: Element) -> tuple[str, list[str], float]:
    """The bus, what each part is connected across, and the rated kV across each part."""
    count = values.count(device.latest.get("phases", "3"), 3, "phases")
    bus, nodes = values.terminal(device.latest.get("bus1", ""), count)
    rated_kv = device.number("kv", 12.47)
    if rated_kv <= 0:
        raise ValueError("kv must be above zero")
    if values.is_delta(device.latest.get("conn", "wye")):
        pairs = [(nodes[at], nodes[(at + 1) % 3]) for at in range(count)]
    else:
        pairs = [(node, nodes[-1]) for node in nodes[:-1]]
        rated_kv /= math.sqrt(3) if count > 1 else 1
    phases = [values.letters([node for node in pair if node]) for pair in pairs]
    return bus, [_PAIRS.get(phase, phase) for phase in phases], rated_kv


def _load_kva(load: Element) -> complex:
    """Whichever of kw, kvar and kva came last decides which figures count."""
    figures, last = {"kw": 10.0, "kvar": 0.0, "kva": 0.0, "pf": _DEFAULT_POWER_FACTOR}, "kw"
    for name, text in load.properties:
        if name in figures:
            figures[name] = values.number(text)
            last = last if name == "pf" else name
        elif name == END and last == "kvar":
            figures["pf"] = _power_factor(figures["kw"], figures["kvar"]) or figures["pf"]
        elif name == END:
            figures["kw"] = figures["kva"] * abs(figures["pf"]) if last == "kva" else figures["kw"]
            figures["kvar"] = _kvar(figures["kw"], figures["pf"])
    return complex(figures["kw"], figures["kvar"])


def _generator_kva(generator: Element) -> complex:
    kw, power_factor = 1000.0, _DEFAULT_POWER_FACTOR
    kvar = _kvar(kw, power_factor)
    for name, text in generator.properties:
        if name == "kvar":
            kvar = values.number(text)
            power_factor = _power_factor(kw, kvar) or power_factor
        elif name in ("kw", "pf"):
            kw = values.number(text) if name == "kw" else kw
            power_factor = values.number(text) if name == "pf" else power_factor
            kvar = _kvar(kw, power_factor)
    return complex(kw, kvar)


def _kvar(kw: float, power_factor: float) -> float:
    if not 0 < abs(power_factor) <= 1:
        raise ValueError(f"pf={power_factor:g} must be from -1 to 1, and not zero")
    return kw * math.sqrt(1 - power_factor**2) / power_factor


def _power_factor(kw: float, kvar: float) -> float:
    return math.copysign(kw / math.hypot(kw, kvar), kw * kvar or 1) if kw else 0.0
