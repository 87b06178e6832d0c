"""`auto`: Newton-Raphson by ever more careful routes, until one reaches the operating point."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.arrays import Complexes
from engine.linalg.block_lu import allocate, solve_guarded, solve_with_pivoting
from engine.linalg.elementwise import largest_magnitude
from engine.methods import newton
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.methods.smart_start import smart_voltage
from engine.methods.starts import flat_voltage
from engine.network.equations import Equations
from engine.network.prepared import DEAD, PQ, Network

LARGEST_ANGLE_STEP_RAD = 0.5
LARGEST_MAGNITUDE_STEP = 0.15
# Below this, a solution may be on the lower branch of the PV curve, and other routes are tried.
DOUBTFUL_VM_PU = 0.7
SMALLEST_LOAD_STEP = 5e-4
PLAIN_ITERATIONS = 20

SolveFrom = Callable[[Equations, Complexes], Attempt]


def iterate(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    tried: list[tuple[str, Attempt]] = []
    for route, attempt in _routes(network, equations, voltage, controls):
        tried.append((route, attempt))
        if attempt.stop == Stop.CONVERGED and not is_doubtful(network, attempt.voltage):
            break
    solved = [entry for entry in tried if entry[1].stop == Stop.CONVERGED]
    best = max(solved, key=lambda entry: _merit(network, entry[1].voltage), default=None)
    if best is None:
        note = f"Auto tried {', then '.join(route for route, _ in tried)}."
        return tried[0][1]._replace(notes=(note,))
    earlier = [route for route, _ in tried[: [route for route, _ in tried].index(best[0])]]
    after = f", after trying {' and '.join(earlier)}" if earlier else ""
    return best[1]._replace(notes=(f"Auto solved it by {best[0]}{after}.",))


def is_doubtful(network: Network, voltage: Complexes) -> bool:
    """Whether this might be a solution of the equations at which no grid could operate."""
    is_in_step, lowest_pu = _merit(network, voltage)
    return not is_in_step or lowest_pu < DOUBTFUL_VM_PU


def raise_load(
    network: Network, equations: Equations, solve_from: SolveFrom
) -> tuple[float, Attempt]:
    """Step up from a light load. Returns the largest share of the load solved, and the last try."""
    reached, step, voltage = 0.0, 0.25, None
    while True:
        share = min(reached + step, 1.0)
        lighter = _with_load_share(network, equations, share)
        start = smart_voltage(network, lighter) if voltage is None else voltage.copy()
        attempt = solve_from(lighter, start)
        if attempt.stop == Stop.CONVERGED:
            reached, voltage = share, attempt.voltage
        else:
            step = (share - reached) / 2
        if reached == 1 or step < SMALLEST_LOAD_STEP * max(reached, 1e-3):
            return reached, attempt


def _routes(
    network: Network, equations: Equations, given: Complexes, controls: Controls
) -> Iterator[tuple[str, Attempt]]:
    plain = controls._replace(max_iterations=min(controls.max_iterations, PLAIN_ITERATIONS))

    def solve_from(posed: Equations, start: Complexes) -> Attempt:
        return newton.iterate(network, posed, start, plain)

    smart = smart_voltage(network, equations)
    # The smart start does all that the flat one does, without its false solutions.
    if not any(np.array_equal(given, own) for own in (flat_voltage(network), smart)):
        yield "Newton-Raphson from the given start", solve_from(equations, given)
    yield "Newton-Raphson from the smart start", solve_from(equations, smart.copy())
    yield "Newton-Raphson with limited steps", _limited_newton(equations, smart, controls)
    reached, attempt = raise_load(network, equations, solve_from)
    stop = attempt.stop if reached == 1 else Stop.DIVERGED
    yield "continuation from a lighter load", attempt._replace(stop=stop)


def _limited_newton(equations: Equations, voltage: Complexes, controls: Controls) -> Attempt:
    pattern, history = equations.pattern, controls.empty_history()
    factors, fixed_order_step = allocate(pattern), np.empty_like(voltage)
    iteration = 0
    while True:
        jacobian, mismatch = newton.linear_system(equations, voltage)
        largest = largest_magnitude(mismatch.view(np.float64))
        stop = judge(history, iteration, largest, controls.tolerance_pu)
        if stop != Stop.RUNNING:
            return Attempt(voltage, history[: iteration + 1], stop)
        step: Complexes | None = fixed_order_step
        if not solve_guarded(pattern, jacobian, factors, mismatch, fixed_order_step):
            step = solve_with_pivoting(pattern, jacobian, mismatch)
        if step is None:
            return Attempt(voltage, history[: iteration + 1], Stop.SINGULAR)
        excess = max(
            np.abs(step.real).max() / LARGEST_ANGLE_STEP_RAD,
            np.abs(step.imag).max() / LARGEST_MAGNITUDE_STEP,
        )
        newton.take_step(voltage, step / max(excess, 1.0))
        iteration += 1


def _with_load_share(network: Network, equations: Equations, share: float) -> Equations:
    """Generation follows the load up, until it reaches its schedule."""
    generation = network.generation_pu
    load = generation - equations.scheduled_pu
    total_load = sum(part.real.sum() for part in (load, *equations[-2:]))
    generation_share = min(1.0, share * max(1.0, total_load / max(generation.real.sum(), 1e-9)))
    # At a regulated bus the scheduled Q is only the base that a reactive limit replaces.
    q_share = np.where(network.kind == PQ, generation_share, 1.0)
    scheduled_pu = generation.real * generation_share + 1j * generation.imag * q_share
    return equations._replace(
        scheduled_pu=scheduled_pu - load * share,
        current_load_pu=equations.current_load_pu * share,
        impedance_load_pu=equations.impedance_load_pu * share,
    )


def _merit(network: Network, voltage: Complexes) -> tuple[bool, float]:
    """Whether every branch spans less than 90°, and the lowest voltage."""
    topology = network.topology
    across = voltage[topology.from_place] * np.conj(voltage[topology.to_place])
    across = across * np.exp(-1j * np.radians(network.branches.shift_deg))
    lowest_pu = np.abs(voltage[network.kind != DEAD]).min()
    return bool((across.real[network.is_closed] > 0).all()), round(float(lowest_pu), 5)
