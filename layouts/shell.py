"""What surrounds every page: the header, the demo's banner, the tract panel and the slider."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.forecast.wording import last_count
from elaan.plots.palette import FONT, PALETTES
from elaan.study.fit import STRUCTURE_LABELS
from elaan.study.study import Study
from elaan.text import count
from elaan.workspace.library import DEMO_FORECAST_KEY, DEMO_KEY
from layouts.components import aria, control, icon, icon_button, link
from layouts.pages import PAGES
from layouts.search import search_box
from layouts.state.view import View
from layouts.tract_panel import tract_panel

PLOTLY_SCRIPT = "_dash-component-suites/plotly/package_data/plotly.min.js"
SIGNALS = ("patch", "notice", "corrections", "failure")
MANTINE: Any = {
    "fontFamily": FONT,
    "headings": {"fontFamily": FONT},
    "defaultRadius": 6,
    "cursorType": "pointer",
    "respectReducedMotion": True,
    "primaryColor": "accent",
    "colors": {"accent": ["var(--accent)"] * 10},
}


def palette_variables() -> str:
    """Both palettes as CSS variables, chosen by the root element's `data-theme`."""
    return "".join(
        f":root[data-theme={name}]{{color-scheme:{name};--font:{FONT};"
        + "".join(
            f"--{key.replace('_', '-')}:{colour};"
            for key, colour in asdict(palette).items()
            if key != "name" and isinstance(colour, str)
        )
        + "}"
        for name, palette in PALETTES.items()
    )


def index_page(prefix: str) -> str:
    """The HTML around the app. It sets the theme before the first paint."""
    return f"""<!DOCTYPE html>
<html lang="en" data-theme="light">
<head>
<base href="{prefix}">
{{%metas%}}
<title>{{%title%}}</title>
<link rel="icon" href="assets/logo.svg">
<script src="assets/js/theme.js"></script>
<link rel="preload" href="assets/fonts/inter-latin-wght-normal.woff2" as="font" crossorigin>
<link rel="preload" href="{PLOTLY_SCRIPT}" as="script" id="plotly-script">
<style>{palette_variables()}</style>
{{%css%}}
</head>
<body>
<noscript>ELAAN needs JavaScript. Allow it for this address, and reload.</noscript>
{{%app_entry%}}
{{%config%}}{{%scripts%}}{{%renderer%}}
</body>
</html>"""


def shell(settings: dict[str, Any]) -> dmc.MantineProvider:
    """The whole layout, empty of any study. `settings` starts the browser's side."""
    stores = ["address", "controlled", "paths", "image-download"]
    stores += [f"signal-{kind}" for kind in SIGNALS]
    stores += [watcher["id"] for watcher in settings["watchers"]]
    workspace = [
        html.Main(id="page", tabIndex=-1),
        html.Div([html.Span(className="spinner"), "Opening…"], className="opening", role="status"),
        html.Aside(tract_panel(), id="tract-panel", **aria(label="Selected tract")),
    ]
    return dmc.MantineProvider(
        html.Div(
            [
                html.Header([_skip_button(), _masthead(), html.Div(id="banner")]),
                html.Div(workspace, className="workspace"),
                _dock(),
                html.Div(id="notices", role="status"),
                dcc.Download(id="file-download"),
                dcc.Store(id="settings", data=settings),
                *(dcc.Store(id=store) for store in stores),
            ],
            className="shell",
        ),
        id="mantine",
        theme=MANTINE,
    )


def study_heading(study: Study) -> list[html.Span]:
    # The header shows the Progress page only beside this class.
    follows = "follows-count" if study.attachments.rates else ""
    rate = f"{'Forecast from ' * bool(study.forecast)}{study.table.target.label}"
    return [
        html.Span(study.name, className=f"study-name {follows}".strip(), title=study.name),
        html.Span(rate, className="study-rate", title=f"{rate}: {study.table.target.name}"),
    ]


def demo_banner(view: View) -> html.P:
    other = None
    if view.study_key == DEMO_KEY:
        other = link("Forecast the next count", study=DEMO_FORECAST_KEY, page="map", layer="change")
    elif view.study_key == DEMO_FORECAST_KEY:
        other = link("Back to the last count", study=DEMO_KEY, page="map")
    return html.P(
        [
            html.Strong("Fictional demo. "),
            html.Span("These places and figures are invented. ", className="wide-only"),
            None if other is None else html.Span([other, " · "]),
            link(["Open real data", icon("forward")], page="data"),
        ],
        className="banner",
    )


def behind_forecast(study: Study) -> html.P:
    tracts = count(len(study.fit.split), study.table.area)
    fitted = f"It was fitted on the {last_count(study)}, in {tracts}, and is judged on that count."
    return html.P([html.Strong("The model behind this forecast. "), fitted], className="banner")


def early_banner() -> html.P:
    return html.P(
        [
            html.Strong("An early look. "),
            "Maps and plans are final. ",
            "The other structures and boosted trees come when the fit ends",
            html.Span("; if it was stopped, fit the same files again", className="wide-only"),
            ".",
        ],
        className="banner",
    )


def structure_switch(study: Study) -> dmc.SegmentedControl:
    options: Any = [
        {"value": structure, "label": label, "disabled": structure not in study.paths}
        for structure, label in STRUCTURE_LABELS.items()
    ]
    return dmc.SegmentedControl(
        id=control("structure", study.opening_structure),
        data=options,
        value=study.opening_structure,
        size="xs",
        **aria(label="Kind of model"),
    )


def _skip_button() -> html.Button:
    return html.Button("Skip to the page", id="skip", className="button primary")


def _masthead() -> html.Div:
    logo = html.Img(src="assets/logo.svg", alt="", width=26, height=26)
    pages = [link(page.title, page=name) for name, page in PAGES.items()]
    tools = [
        icon_button("link", "Copy a link to this view", id="copy-link"),
        icon_button("moon", "Switch between light and dark", id="switch-theme"),
    ]
    return html.Div(
        [
            link([logo, html.Span("ELAAN")], "brand", page="map"),
            html.Div(id="study-heading"),
            html.Div(search_box(), className="search-slot", role="search"),
            html.Nav(pages, id="pages", **aria(label="Pages")),
            html.Div(tools, className="tools"),
        ],
        className="masthead",
    )


def _dock() -> html.Section:
    return html.Section(
        [
            icon_button("play", "Grow the model step by step", "play", id="play"),
            html.Div(id="slider-reading"),
            html.Div(id="slider-track"),
            html.Div(id="structure"),
        ],
        id="dock",
        **aria(label="Choice of model"),
    )
