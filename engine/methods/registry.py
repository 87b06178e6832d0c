"""Every method, by key. The picker, the command line and the cross-method tests all read this."""

from engine.methods import (
    auto,
    dc,
    decoupled,
    gauss_seidel,
    general_decoupled,
    newton,
    radial_decoupled,
    rectangular,
    sweep,
    zbus,
)
from engine.methods.compensation import too_many_pv_buses
from engine.methods.method import Method, angles, complex_voltages

METHODS = {
    method.key: method
    for method in (
        Method(
            "nr",
            "Newton-Raphson",
            "Polar Newton. Few iterations, each with a new Jacobian.",
            newton.iterate,
            20,
        ),
        Method(
            "nr-rect",
            "Newton rectangular",
            "Newton on the real and imaginary parts of the voltages.",
            rectangular.iterate,
            20,
            unknowns=complex_voltages,
        ),
        Method(
            "fdxb",
            "Fast decoupled XB",
            "Constant matrices; more, but cheaper, iterations.",
            decoupled.iterate_xb,
            100,
        ),
        Method(
            "fdbx",
            "Fast decoupled BX",
            "The variant that often copes better with high R/X.",
            decoupled.iterate_bx,
            100,
        ),
        Method(
            "fd-general",
            "Fast decoupled general",
            "Factorised once, even when reactive limits switch buses.",
            general_decoupled.iterate,
            100,
            objection=general_decoupled.objection,
        ),
        Method(
            "fd-radial",
            "Fast decoupled radial",
            "For feeders: one unknown a lateral, and no matrix.",
            radial_decoupled.iterate,
            100,
            objection=radial_decoupled.objection,
            unknowns=radial_decoupled.unknowns,
        ),
        Method(
            "sweep",
            "Backward/forward sweep",
            "For feeders and weak meshes: currents up, voltages down.",
            sweep.iterate,
            200,
            objection=sweep.objection,
            unknowns=complex_voltages,
        ),
        Method(
            "zbus",
            "Implicit Z-bus",
            "Factorises the admittance matrix once, and iterates on currents.",
            zbus.iterate,
            200,
            objection=too_many_pv_buses,
            unknowns=complex_voltages,
        ),
        Method(
            "gs",
            "Gauss-Seidel",
            "One bus at a time. Simple, and slow on large networks.",
            gauss_seidel.iterate,
            5000,
            unknowns=complex_voltages,
        ),
        Method(
            "auto",
            "Auto",
            "Finds the operating point whenever there is one, and says how.",
            auto.iterate,
            50,
        ),
        Method(
            "dc",
            "DC approximation",
            "Linear: 1 pu everywhere, no losses and no reactive power.",
            dc.iterate,
            1,
            is_approximation=True,
            unknowns=angles,
        ),
    )
}
