"""One bus's voltage by continuation and by plain Newton-Raphson, for the Papers tab."""

from dashboard.figures import style
from dashboard.figures.style import Figure, Theme
from engine.studies.continuation import PvCurve


def nose_figure(curve: PvCurve, theme: Theme) -> Figure:
    newton, column = curve.newton, curve.buses.bus.tolist().index(curve.weakest_bus)
    assert newton is not None
    hover = "%{fullData.name}<br>%{x:.4f} ×: %{y:.4f} pu<extra></extra>"
    shared = {"type": "scatter", "hovertemplate": hover}
    continuation = {
        "name": "Continuation",
        "mode": "lines",
        "x": style.numbers(curve.points.load_factor),
        "y": style.numbers(curve.vm_pu[:, column]),
        "line": {"color": theme.palette[0], "width": 2},
    }
    plain = {
        "name": "Newton-Raphson",
        "mode": "markers",
        "x": style.numbers(newton.load_factor),
        "y": style.numbers(newton.vm_pu[:, column]),
        "marker": {"color": theme.palette[1], "size": 7},
    }
    nose = {
        "text": f"nose at {curve.max_load_factor:.4f} ×",
        "x": curve.max_load_factor,
        "y": curve.vm_at_nose_pu,
        "font": {"color": theme.text, "size": 12},
        "ax": -40,
        "ay": 0,
        "xanchor": "right",
        "arrowcolor": theme.muted,
        "standoff": 6,
    }
    layout = style.base_layout(
        theme,
        "nose",
        xaxis=style.axis(theme, "Load factor (×)", showgrid=False),
        yaxis=style.axis(theme, f"Voltage at bus {style.escape(curve.weakest_bus)} (pu)"),
        annotations=[nose],
        showlegend=True,
    )
    return {"data": [shared | continuation, shared | plain], "layout": layout}
