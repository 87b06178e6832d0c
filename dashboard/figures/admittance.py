"""The bus admittance matrix: its values when they fit, otherwise its pattern or its density."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from dashboard.figures import style
from dashboard.figures.style import Figure, Part, Theme
from engine import Case
from engine.network.prepared import prepare

MOST_BUSES_WITH_VALUES = 14
CELL_WIDTH_PX = 58
_MOST_BUSES_WITH_PATTERN, _BLOCKS = 400, 130


def admittance_matrix(case: Case) -> coo_array:
    """The non-zero entries in per unit, with buses in the case's order."""
    network, size = prepare(case), len(case.buses)
    start, end = (case.bus_positions["branches", side] for side in ("from_bus", "to_bus"))
    rows = np.concatenate([start, start, end, end, np.arange(size)])
    columns = np.concatenate([start, end, start, end, np.arange(size)])
    values = np.concatenate([*network.two_ports, network.shunt_pu[network.topology.place]])
    matrix = coo_array((values, (rows, columns)), shape=(size, size))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def admittance_caption(matrix: coo_array) -> str:
    size = matrix.shape[0]
    share = f"{100 * matrix.nnz / size**2:.3g} %"
    hint = "" if size <= MOST_BUSES_WITH_VALUES else " Point at an entry for its value."
    extent = f"{size:,} × {size:,}, with {matrix.nnz:,} non-zeros ({share})."
    if size > _MOST_BUSES_WITH_PATTERN:
        return (
            f"{extent} Each square counts those among {_block_size(size)} rows and columns. "
            "Buses are in reverse Cuthill-McKee order, which puts neighbours close together."
        )
    return f"G + jB in pu. {extent}{hint}"


def admittance_figure(case: Case, matrix: coo_array, theme: Theme) -> Figure:
    if len(case.buses) > _MOST_BUSES_WITH_PATTERN:
        return _density_figure(case, matrix, theme)
    names = [style.escape(bus) for bus in case.buses.bus.tolist()]
    size = len(names)
    has_values = size <= MOST_BUSES_WITH_VALUES
    buses = {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": names,
        "nticks": 16 if has_values else 10,
        "ticks": "",
        "showgrid": False,
        "showline": True,
        "mirror": True,
        "constrain": "domain",
    }
    square = {} if has_values else {"scaleanchor": "x"}
    layout = style.base_layout(
        theme,
        case.name,
        xaxis=style.axis(theme, "Column bus", side="top", range=[-0.5, size - 0.5], **buses),
        yaxis=style.axis(theme, "Row bus", range=[size - 0.5, -0.5], **buses, **square),
        margin={"l": 56, "r": 8, "t": 44, "b": 8},
    )
    trace = _values(matrix, names, theme) if has_values else _pattern(matrix, names, theme)
    return {"data": [trace], "layout": layout}


def _block_size(size: int) -> int:
    return -(-size // _BLOCKS)


def _density_figure(case: Case, matrix: coo_array, theme: Theme) -> Figure:
    size = matrix.shape[0]
    block = _block_size(size)
    place = np.argsort(reverse_cuthill_mckee(matrix.tocsr(), symmetric_mode=False)) // block
    counts = coo_array((np.ones(matrix.nnz), (place[matrix.row], place[matrix.col]))).toarray()
    blocks = {
        "type": "heatmap",
        "z": [[int(count) or None for count in row] for row in counts.tolist()],
        **dict.fromkeys(("x0", "y0"), block / 2),
        **dict.fromkeys(("dx", "dy"), block),
        "colorscale": [[0, theme.palette[0] + "55"], [0.4, theme.palette[0]], [1, theme.text]],
        "colorbar": {"title": {"text": "Non-zeros"}, "thickness": 8, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": "Near row %{y:,.0f}, column %{x:,.0f}<br>Non-zeros: %{z}<extra></extra>",
    }
    frame = {"type": "linear", "showgrid": False, "showline": True, "mirror": True}
    frame |= {"constrain": "domain", "tickformat": ","}
    layout = style.base_layout(
        theme,
        case.name,
        xaxis=style.axis(theme, "Column, reordered", side="top", range=[0, size], **frame),
        yaxis=style.axis(theme, "Row, reordered", range=[size, 0], scaleanchor="x", **frame),
        margin={"l": 56, "r": 8, "t": 44, "b": 8},
    )
    return {"data": [blocks], "layout": layout}


def _values(matrix: coo_array, names: list[str], theme: Theme) -> Part:
    dense = matrix.toarray()
    decimals = 3 if abs(dense).max() < 1000 else 1
    texts = [[_complex(y, decimals, "<br>") if y else "" for y in row] for row in dense.tolist()]
    return {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": style.numbers(np.where(dense == 0, np.nan, abs(dense))),
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"color": theme.text, "size": 11 if len(names) > 9 else 13},
        "colorscale": [[0, "rgba(60,150,220,0.10)"], [1, "rgba(60,150,220,0.50)"]],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hoverongaps": False,
        "hovertemplate": "Row %{y}, column %{x}<br>|Y| = %{z:.4f} pu<extra></extra>",
    }


def _pattern(matrix: coo_array, names: list[str], theme: Theme) -> Part:
    size_px = max(2.0, 400 / len(names))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [names[column] for column in matrix.col.tolist()],
        "y": [names[row] for row in matrix.row.tolist()],
        "text": [_complex(y, 4, " ") for y in matrix.data.tolist()],
        "marker": {"symbol": "square", "size": size_px, "color": theme.palette[0]},
        "hovertemplate": "Row %{y}, column %{x}<br>%{text} pu<extra></extra>",
    }


def _complex(value: complex, decimals: int, gap: str) -> str:
    sign = "-" if value.imag < 0 else "+"
    return f"{value.real:z.{decimals}f}{gap}{sign}j{abs(value.imag):.{decimals}f}".replace("-", "−")
