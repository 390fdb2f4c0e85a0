"""The Data page: new studies above, and below them the open one's report and the list of all."""

from dash import html

from layouts.components import icon, page_frame
from layouts.data.columns import study_columns
from layouts.data.fitting import fetch_card, job_card
from layouts.data.report import study_report
from layouts.data.studies import studies_card
from layouts.data.uploads import draft_card, drop_card
from layouts.progress.rates_card import rates_card
from layouts.state.view import View


def layout(view: View) -> html.Div:
    below = html.Div([study_report(view), studies_card(view)], className="data-columns")
    columns = study_columns(view)
    if view.library.read_only:
        notice = html.P(
            [
                icon("info"),
                "This dashboard is read-only, so it takes no files. To fit your own, run ELAAN on "
                "your computer, or ask whoever runs this one to allow uploads.",
            ],
            className="data-message",
        )
        lead = "What was read, what was set aside, and why."
        return page_frame(
            "The data behind this study", lead, notice, below, rates_card(view), columns
        )
    ways_in = html.Div([drop_card(), fetch_card()], className="data-columns")
    return page_frame(
        "Map your own tracts",
        "Bring a table just as you have it, or fetch the Census Bureau’s.",
        job_card(),
        html.Div([ways_in, draft_card()], id="data-start", className="stack"),
        rates_card(view),
        below,
        columns,
    )
