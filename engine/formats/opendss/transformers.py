"""Two-winding transformers, and the regulators that move their taps."""

from engine.formats.opendss import values
from engine.formats.opendss.draft import Draft
from engine.formats.opendss.script import Element

_WINDING = {
    "bus": "",
    "conn": "wye",
    "kv": "12.47",
    "kva": "1000",
    "tap": "1",
    "%r": "0.2",
    "rneut": "-1",
    "xneut": "0",
    "mintap": "0.9",
    "maxtap": "1.1",
    "numtaps": "32",
}
_ARRAYS = {"buses": "bus", "conns": "conn", "kvs": "kv", "kvas": "kva", "taps": "tap", "%rs": "%r"}


def add_transformer(draft: Draft, transformer: Element) -> None:
    whole, (near, far) = _follow(draft, transformer)
    phase_count = values.count(whole.get("phases", "3"), 3, "phases")
    if phase_count == 2:
        raise ValueError("a two-phase transformer is not modelled")
    from_bus, phases, from_winding = _connection(draft, near, phase_count)
    to_bus, to_phases, to_winding = _connection(draft, far, phase_count)
    draft.add(
        "branches",
        transformer,
        from_bus=from_bus,
        to_bus=to_bus,
        in_service=transformer.in_service,
        phases=phases,
        to_phases="" if to_phases == phases else to_phases,
        type="transformer",
        code=transformer.name,
        name=transformer.name,
    )
    draft.transformers[transformer.name] = draft.add(
        "transformers",
        transformer,
        code=transformer.name,
        from_tap=values.number(near["tap"]),
        to_tap=values.number(far["tap"]),
        from_winding=from_winding,
        to_winding=to_winding,
        from_kv=values.number(near["kv"]),
        to_kv=values.number(far["kv"]),
        rating_mva=values.number(near["kva"]) / 1e3,
        r_percent=values.number(near["%r"]) + values.number(far["%r"]),
        x_percent=values.number(whole.get("xhl", "7")),
        no_load_percent=values.number(whole.get("%noloadloss", "0")),
        magnetising_percent=values.number(whole.get("%imag", "0")),
        low_side_leads=whole.get("leadlag", "lag").startswith(("le", "e")),
    )


def add_regulator(draft: Draft, control: Element) -> None:
    latest = control.latest
    transformer = draft.script.find("transformer", latest.get("transformer", ""))
    if transformer.name not in draft.transformers:
        return  # The transformer's own fault is reported.
    if control.number("winding", 1) != 2 or control.number("tapwinding", 2) != 2:
        raise ValueError("only a regulator that watches and taps winding=2 is modelled")
    refused = [name for name in ("reversible", "cogen") if values.is_yes(latest.get(name, "no"))]
    refused += [name for name in ("vlimit", "ldc_z") if control.number(name, 0)]
    refused += ["ptphase"] if latest.get("ptphase", "1") != "1" else []
    if refused:
        raise ValueError(f"{refused[0]}={latest[refused[0]]} is not modelled")
    _, (_, tapped) = _follow(draft, transformer)
    lowest, highest, steps = (values.number(tapped[key]) for key in ("mintap", "maxtap", "numtaps"))
    if "tapnum" in latest:
        tap = (lowest + highest) / 2 + control.number("tapnum", 0) * (highest - lowest) / steps
        draft.transformers[transformer.name]["to_tap"] = tap
    may_move = draft.settings.controls_act and control.number("maxtapchange", 16) != 0
    draft.add(
        "regulators",
        control,
        code=transformer.name,
        controlled=control.in_service and may_move,
        target_volts=control.number("vreg", 120),
        band_volts=control.number("band", 3),
        pt_ratio=control.number("ptratio", 60),
        ct_amps=control.number("ctprim", 300),
        r_volts=control.number("r", 0),
        x_volts=control.number("x", 0),
        min_tap=lowest,
        max_tap=highest,
        steps=steps,
    )


def _follow(draft: Draft, transformer: Element) -> tuple[dict[str, str], list[dict[str, str]]]:
    """The properties of the whole and of each winding, once all are assigned in their order."""
    assignments = []
    for name, text in transformer.properties:
        is_code = name == "xfmrcode"
        assignments += draft.script.find(name, text).properties if is_code else [(name, text)]
        assignments += [("wdg", "1")] if is_code else []
    whole, windings = {}, [_WINDING.copy(), _WINDING.copy()]
    active = windings[0]
    for name, text in assignments:
        if name == "windings" and values.number(text) != 2:
            raise ValueError(f"a transformer of {text} windings is not modelled")
        if name == "wdg":
            active = windings[values.count(text, 2, name) - 1]
        elif name == "kva":
            windings[0][name] = windings[1][name] = text
        elif name == "%loadloss":
            windings[0]["%r"] = windings[1]["%r"] = repr(values.number(text) / 2)
        elif name in _ARRAYS:
            for winding, word in zip(windings, values.words(text), strict=False):
                winding[_ARRAYS[name]] = word
            active = windings[1]
        elif name in _WINDING:
            active[name] = text
        else:
            whole["xhl" if name in ("x12", "xscarray") else name] = text
    return whole, windings


def _connection(draft: Draft, winding: dict[str, str], phase_count: int) -> tuple[str, str, str]:
    """The winding's bus, its phases, and how it is wound."""
    bus, (*nodes, neutral) = values.terminal(winding["bus"], phase_count)
    if phase_count == 1:
        phases = values.letters([*nodes, neutral] if neutral else nodes)
        return bus, phases, "delta" if neutral else "grounded-wye"
    if nodes != [1, 2, 3]:
        raise ValueError("a three-phase winding is modelled only on nodes 1.2.3")
    if values.is_delta(winding["conn"]):
        return bus, "abc", "delta"
    if neutral == 0:
        return bus, "abc", "grounded-wye"
    if neutral <= 3 or (bus, neutral) in draft.neutral_nodes:
        raise ValueError(f"a neutral that shares node {bus}.{neutral} is not modelled")
    draft.neutral_nodes.add((bus, neutral))
    r_ohm, x_ohm = values.number(winding["rneut"]), values.number(winding["xneut"])
    if r_ohm > 0 or (r_ohm == 0 and x_ohm != 0):
        raise ValueError("a neutral grounded through rneut or xneut is not modelled")
    return bus, "abc", "wye" if r_ohm < 0 else "grounded-wye"
