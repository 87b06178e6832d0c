"""Short help on the product's terms, for a reader who has never run a power flow."""

TERMS: dict[str, str] = {
    "power flow": "The calculation of every voltage and line flow from the loads and generation.",
    "bus": "A point where lines, loads and generators meet, such as a substation.",
    "branch": "A line, cable or transformer between two buses.",
    "slack": "The bus whose generator makes up whatever the others do not, losses included.",
    "PV bus": "A bus where a generator holds the voltage at a set-point.",
    "PQ bus": "A bus whose power is given and whose voltage is calculated.",
    "per unit": "A fraction of the nominal value, written pu: 0.95 pu is 95 % of nominal.",
    "voltage": "Given per unit (pu): 1 is nominal, and 0.95 is 5 % low. Equipment needs it to stay "
    "within limits.",
    "angle": "How far a bus's voltage wave leads the slack's. Power tends to flow toward lower "
    "angles.",
    "MW": "Megawatts of active power (P), which does useful work. 1 MW is 1,000 kW.",
    "MVAr": "Reactive power (Q), which holds voltage up and takes room on lines, but does no work. "
    "1 MVAr is 1,000 kVAr.",
    "MVA": "Active and reactive power taken together. Lines are rated in it.",
    "flow": "The power entering a branch at its from bus; negative when it runs the other way. "
    "P does useful work, and Q holds voltage up.",
    "losses": "Power that turns to heat in lines and transformers before it reaches a customer.",
    "loading": "A branch's flow as a share of its rating. Above 100 % it is overloaded.",
    "violation": "A broken limit: a bus voltage out of range, an overloaded branch (thermal), a "
    "generator outside its reactive range, or too much unbalance between phases.",
    "phase": "One of a feeder's three conductors, a, b and c. Each may carry a different load.",
    "unbalance": "How unequal a bus's three voltages are: negative sequence as a share of "
    "positive. Above 2 %, motors overheat.",
    "current": "The amperes in each phase of a branch, at its from bus.",
    "regulator": "A transformer that steps its tap to keep the voltage at its relay inside a band.",
    "unknowns": "How many real numbers the method iterates on. Fewer make an iteration cheaper.",
    "de-energised": "Without a path to a slack bus, and so without power.",
    "unserved load": "Demand at buses that are cut off from supply.",
    "capacitor": "A device that makes reactive power where it is needed, which lifts the voltage.",
    "radial": "With one path from the source to each bus, like a tree. A ring has more than one.",
    "scenario": "A named list of edits to the network, such as more load or an open line.",
    "baseline": "The scenario that the others are measured against.",
    "method": "A way to solve the power flow. AC methods should agree; DC is a quick estimate.",
    "run": "One scenario solved by one method.",
    "converged": "The method found voltages at which power balances at every bus. If it did not, "
    "there are no figures to trust.",
    "iteration": "One round of improving the estimate of the voltages.",
    "solve time": "How long the method took. A cached run shows the time of its first solve.",
    "mismatch": "The largest imbalance of power at any bus. It shrinks with each iteration, and "
    "the method stops once it is below the tolerance.",
    "optimal power flow": "The generator outputs and voltages that serve the load at the least "
    "cost, or with the least losses, and break no limit.",
    "nodal price": "What one more MW or MVAr of load at a bus would add to the optimal cost, or "
    "to the optimal losses.",
    "binding limits": "The limits that the optimum presses against. Easing one would improve it.",
    "shadow price": "How much the optimum would improve if this limit were eased a little.",
    "tolerance": "The mismatch that is small enough to count as solved.",
    "reactive limits": "The range of reactive power that a generator can give. At its end, the "
    "generator can no longer hold its voltage.",
    "PV curve": "A bus's voltage as the load grows. Only the upper branch can be operated on.",
    "nose": "The tip of the PV curve: the most load for which the power flow has a solution.",
    "load margin": "How much more load the network can carry before its voltage collapses.",
    "load factor": "How far the growth has gone: 1 is the scenario as it is. At 2, the growing "
    "loads have doubled, or have reached the scenario that they grow toward.",
    "weakest bus": "The bus with the lowest voltage at the nose.",
    "condition number": "How much the Jacobian, the matrix behind each Newton step, magnifies "
    "errors. It grows without bound toward a smooth nose.",
    "outage screening": "Taking each element out of service in turn (N-1), and solving the rest, "
    "to find the losses that the network cannot stand.",
    "severity": "What an outage adds to the base: 1 point for each per cent of overload, 10 for "
    "each 0.01 pu beyond a voltage limit, and 100 for each 1 % of the load cut off.",
    "islanded": "The outage cuts buses off from supply. The rest of the network is solved.",
    "diverged": "The power flow does not converge after the outage. The voltage may collapse.",
    "new violation": "A voltage or loading limit that an outage breaks, and that holds in the "
    "base: the scenario with no outage.",
    "admittance matrix": "How easily current passes between each pair of buses. An empty cell "
    "means that no branch joins them.",
}
