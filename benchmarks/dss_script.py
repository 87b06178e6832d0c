"""A feeder as OpenDSS commands, with its taps fixed. Buses are named by their positions."""

from collections.abc import Iterator
from math import isqrt, sqrt, tau
from types import SimpleNamespace

from engine import Feeder
from engine.model.feeder_elements import PHASES

LOAD_MODELS = {"power": 1, "impedance": 2, "exponential": 4, "current": 5}
NEGLIGIBLE_OHM = 1e-6  # OpenDSS cannot take a source or a switch with no impedance
NO_LIMIT_PU = 100.0
NANOFARADS_PER_US = 1e3 / (tau * 60)


def dss_commands(feeder: Feeder) -> list[str]:
    source, *others = sorted(_rows(feeder, "generators"), key=lambda row: row.type != "source")
    if others:
        raise ValueError("the benchmark's feeders must have no co-generators")
    codes = {row.code: row for row in _rows(feeder, "line_codes")}
    transformers = {row.code: row for row in _rows(feeder, "transformers")}
    return [
        "clear",
        _source(feeder, source),
        *(_line_code(code) for code in codes.values()),
        *(
            _transformer(branch, transformers[branch.code])
            if branch.type == "transformer"
            else _line(branch, codes.get(branch.code))
            for branch in _rows(feeder, "branches")
        ),
        *(_load(feeder, load) for load in _rows(feeder, "loads")),
        *(
            f"new capacitor.c{shunt.row} {_connection(feeder, shunt)} kvar={1e3 * shunt.b_mvar}"
            for shunt in _rows(feeder, "shunts")
        ),
        "set controlmode=off miniterations=1 maxiterations=200",
    ]


def _rows(feeder: Feeder, key: str) -> Iterator[SimpleNamespace]:
    table = feeder.tables[key]
    columns = {name: feeder.bus_positions.get((key, name), table[name]) for name in table.columns()}
    for row in range(len(table)):
        cells = {name: values[row] for name, values in columns.items()}
        if cells.get("in_service", True):
            yield SimpleNamespace(row=row, **cells)


def _nodes(bus: int, phases: str) -> str:
    return ".".join([str(bus), *(str(PHASES.index(phase) + 1) for phase in phases)])


def _source(feeder: Feeder, source: SimpleNamespace) -> str:
    return (
        f"new circuit.feeder bus1={source.bus} basekv={feeder.buses.base_kv[source.bus]} "
        f"pu={source.vm_pu} angle={source.va_deg} r1={source.r1_ohm} r0={source.r0_ohm} "
        f"x1={source.x1_ohm or NEGLIGIBLE_OHM} x0={source.x0_ohm or NEGLIGIBLE_OHM}"
    )


def _line_code(code: SimpleNamespace) -> str:
    size = isqrt(2 * len(code.r_ohm_km))

    def matrix(triangle: tuple[float, ...], scale: float = 1.0) -> str:
        terms = iter(triangle or [0.0] * len(code.r_ohm_km))
        rows = (" ".join(str(scale * next(terms)) for _ in range(n + 1)) for n in range(size))
        return f"[{' | '.join(rows)}]"

    return (
        f"new linecode.c{code.row} nphases={size} units=km rmatrix={matrix(code.r_ohm_km)} "
        f"xmatrix={matrix(code.x_ohm_km)} cmatrix={matrix(code.b_us_km, NANOFARADS_PER_US)}"
    )


def _line(line: SimpleNamespace, code: SimpleNamespace | None) -> str:
    ends = f"bus1={_nodes(line.from_bus, line.phases)} bus2={_nodes(line.to_bus, line.phases)}"
    impedance = (
        f"linecode=c{code.row} length={line.length_km} units=km"
        if code
        else f"r1={NEGLIGIBLE_OHM} r0={NEGLIGIBLE_OHM} x1=0 x0=0 c1=0 c0=0 length=1"
    )
    return f"new line.l{line.row} phases={len(line.phases)} {ends} {impedance}"


def _transformer(branch: SimpleNamespace, unit: SimpleNamespace) -> str:
    windings = (unit.from_winding, unit.to_winding)
    if "wye" in windings:
        raise ValueError("the benchmark's feeders must have no ungrounded wye windings")
    is_bank = branch.phases == "abc"
    connections = ("delta" if is_bank and winding == "delta" else "wye" for winding in windings)
    far_nodes = _nodes(branch.to_bus, branch.to_phases or branch.phases)
    return (
        f"new transformer.t{branch.row} phases={3 if is_bank else 1} windings=2 "
        f"buses=[{_nodes(branch.from_bus, branch.phases)} {far_nodes}] "
        f"conns=[{' '.join(connections)}] kvs=[{unit.from_kv} {unit.to_kv}] "
        f"kvas=[{1e3 * unit.rating_mva} {1e3 * unit.rating_mva}] "
        f"taps=[{unit.from_tap} {unit.to_tap}] xhl={unit.x_percent} %loadloss={unit.r_percent} "
        f"%noloadloss={unit.no_load_percent} %imag={unit.magnetising_percent} "
        f"leadlag={'lead' if unit.low_side_leads else 'lag'}"
    )


def _connection(feeder: Feeder, device: SimpleNamespace) -> str:
    is_wye = len(device.phase) == 1
    kv = device.rated_kv or feeder.buses.base_kv[device.bus] / (sqrt(3) if is_wye else 1)
    nodes = _nodes(device.bus, device.phase)
    return f"phases=1 bus1={nodes} conn={'wye' if is_wye else 'delta'} kv={kv}"


def _load(feeder: Feeder, load: SimpleNamespace) -> str:
    return (
        f"new load.l{load.row} {_connection(feeder, load)} model={LOAD_MODELS[load.model]} "
        f"kw={1e3 * load.p_mw} kvar={1e3 * load.q_mvar} "
        f"cvrwatts={load.p_exponent} cvrvars={load.q_exponent} vlowpu={load.vm_low_pu} "
        f"vminpu={load.vm_min_pu} vmaxpu={min(load.vm_max_pu, NO_LIMIT_PU)}"
    )
