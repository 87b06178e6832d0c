"""Every method, by key. The picker, the command line and the cross-method tests all read this."""

from engine.methods import auto, dc, decoupled, gauss_seidel, newton
from engine.methods.method import Method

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
            "gs",
            "Gauss-Seidel",
            "One bus at a time. Simple, and slow on large networks.",
            gauss_seidel.iterate,
            5000,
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
        ),
    )
}
