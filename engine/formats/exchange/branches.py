"""powerio's lines, transformers and switches as π branches."""

from engine.formats.exchange.draft import Draft, Network, Record

_SWITCH_X_PU = 1e-7


def add_branches(draft: Draft, network: Network) -> None:
    for branch in network["branches"]:
        tap, is_on, half = float(branch["tap"]), branch["in_service"], float(branch["b"]) / 2
        ends = branch.get("charging") or {"g_fr": 0, "b_fr": half, "g_to": 0, "b_to": half}
        at_from = complex(float(ends["g_fr"]), float(ends["b_fr"]))
        at_to = complex(float(ends["g_to"]), float(ends["b_to"]))
        shared = half if at_from.imag == at_to.imag else max(0, min(at_from.imag, at_to.imag))
        draft.add(
            "branches",
            from_bus=branch["from"],
            to_bus=branch["to"],
            in_service=is_on,
            r_pu=float(branch["r"]),
            x_pu=float(branch["x"]),
            b_pu=2 * shared,
            rating_mva=float(branch["rate_a"]),
            tap_ratio=tap,
            shift_deg=float(branch["shift"]),
            angle_min_deg=float(branch["angmin"]),
            angle_max_deg=float(branch["angmax"]),
        )
        # powerio's admittance at the from end lies behind the tap.
        _add_end_shunt(draft, branch["from"], (at_from - 1j * shared) / (tap or 1) ** 2, is_on)
        _add_end_shunt(draft, branch["to"], at_to - 1j * shared, is_on)
        _count_tap_control(draft, branch)


def add_switches(draft: Draft, network: Network) -> None:
    for switch in network["switches"]:
        ends = {"from_bus": switch["from"], "to_bus": switch["to"]}
        draft.add("branches", **ends, in_service=switch["closed"], x_pu=_SWITCH_X_PU)
        draft.count(f"Approximated: switches ({{}}) are branches with X = {_SWITCH_X_PU:g} pu.")


def add_stars(draft: Draft, network: Network) -> None:
    """Each three-winding transformer as three branches to a new bus."""
    base_kv = {bus["id"]: float(bus["base_kv"]) for bus in network["buses"]}
    first = 10 ** len(str(max(base_kv, default=0))) + 1
    for star, record in enumerate(network["transformers_3w"], first):
        # One with a winding out of service comes wrapped.
        transformer = record.get("value", record)
        windings = transformer["windings"]
        stated = (transformer.get("extras") or {}).get("winding_in_service", [True] * 3)
        are_on = [transformer["in_service"] and is_on for is_on in stated]
        draft.add(
            "buses",
            bus=star,
            name="Star " + (transformer.get("name") or "-".join(str(w["bus"]) for w in windings)),
            type="pq" if any(are_on) else "isolated",
            base_kv=base_kv[windings[0]["bus"]],
            vm_pu=float(transformer["star_vm"]),
            va_deg=float(transformer["star_va"]),
        )
        z12, z23, z31 = (complex(float(z["r"]), float(z["x"])) for z in transformer["z"])
        legs = ((z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2)
        for winding, leg, is_on in zip(windings, legs, are_on, strict=True):
            draft.add(
                "branches",
                from_bus=winding["bus"],
                to_bus=star,
                in_service=is_on,
                r_pu=leg.real,
                x_pu=leg.imag if abs(leg) > _SWITCH_X_PU else _SWITCH_X_PU,
                rating_mva=float(winding["rate_a"]),
                tap_ratio=float(winding["tap"]),
                shift_deg=float(winding["shift"]),
            )
            _count_tap_control(draft, winding)
        magnetising = complex(float(transformer["mag_g"]), float(transformer["mag_b"]))
        _add_end_shunt(draft, star, magnetising, any(are_on))
        draft.count(
            "Assumed: three-winding transformers ({}) are three branches to a new star bus, "
            f"numbered from {first}."
        )


def _add_end_shunt(draft: Draft, bus: int, admittance_pu: complex, in_service: bool) -> None:
    if admittance_pu:
        draft.add_shunt(bus, admittance_pu * draft.base_mva, in_service)
        draft.count(
            "Assumed: branch-end shunts and magnetising admittances ({}) are bus shunts, which "
            "stay on if you open their branch."
        )


def _count_tap_control(draft: Draft, winding: Record) -> None:
    draft.count(
        "Left out: automatic tap and phase-shift control ({}); the stored settings hold.",
        bool((winding.get("control") or {}).get("enabled")),
    )
