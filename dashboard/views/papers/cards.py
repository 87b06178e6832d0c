"""A review as cards: the citation and verdict, then the tables."""

from dash import html
from dash.development.base_component import Component

from dashboard.figures.nose import nose_figure
from dashboard.figures.style import Theme
from dashboard.papers.exhibits import Listing
from dashboard.papers.printed import Paper
from dashboard.papers.reviews import Review
from dashboard.views.widgets import attributes, card, graph, on_click

_CHART_HEIGHT_PX = 450
# The tab on which a study shows its paper's point, where that is not Compare.
_TABS = {"sharma-opf": "dispatch", "hemasree": "stability"}


def review_cards(paper: Paper, review: Review, theme: Theme) -> list[Component]:
    rows = [[_table_card(listing) for listing in row] for row in review.exhibits]
    if review.curve:
        chart = graph("paper-nose", _CHART_HEIGHT_PX, nose_figure(review.curve, theme))
        rows[0].insert(0, card("The weakest bus as the load grows", chart))
    return [_lead(paper, review), *(html.Div(row, className="exhibits") for row in rows)]


def _lead(paper: Paper, review: Review) -> Component:
    buttons = [
        html.Button(
            label,
            className="open-paper",
            **on_click("open_example", key=key),
            **attributes(data_tab=_TABS.get(key, "compare")),
        )
        for key, label in review.studies.items()
    ]
    body = [
        _citation(paper),
        html.P(review.subject),
        html.P([html.Strong(review.headline), " ", review.findings], className="verdict"),
    ]
    if review.errata:
        errata = html.Ul([html.Li(erratum) for erratum in review.errata])
        body.append(html.Div([html.H3("Errors in print"), errata], className="errata"))
    controls = html.Div(buttons, className="row")
    return card(paper.authors, *body, controls=controls, className="paper-lead")


def _citation(paper: Paper) -> Component:
    parts: list[Component] = [html.Cite(paper.title)] if paper.title else []
    if paper.published:
        parts.append(html.Span(paper.published))
    if paper.doi:
        address = f"https://doi.org/{paper.doi}"
        parts.append(html.A(f"doi:{paper.doi}", href=address, target="_blank", rel="noreferrer"))
    return html.P(parts, className="citation")


def _table_card(listing: Listing) -> Component:
    head = [html.Tr([html.Th(heading, scope="col") for heading in listing.headings])]
    if listing.groups:
        span = (len(listing.headings) - 1) // len(listing.groups)
        groups = [html.Th(group, colSpan=span, scope="colgroup") for group in listing.groups]
        head.insert(0, html.Tr([html.Td(), *groups], className="groups"))
    body = [
        html.Tr(
            [
                html.Td(html.Mark(text, title="Misprint") if (r, c) in listing.misprints else text)
                for c, text in enumerate(row)
            ]
        )
        for r, row in enumerate(listing.rows)
    ]
    kind = "side-by-side" if listing.groups else ""
    table = html.Table([html.Thead(head), html.Tbody(body)], className=kind)
    note = html.P(listing.note, className="muted") if listing.note else None
    scroller = html.Div(table, className="sideways", tabIndex=0)
    return card(listing.title, scroller, note, className="exhibit")
