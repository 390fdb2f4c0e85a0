"""The colours and type of every figure, map and page, in light and in dark."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


@dataclass(frozen=True)
class Palette:
    """The colours of a figure: `plots.LIGHT` or `plots.DARK`, given to any plot as `theme`.

    Each single colour is also a CSS variable: `no_data` is `var(--no-data)`.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> chart = plots.ranking(load_study("study.elaan").opening(), theme=plots.DARK)
    >>> chart.to_plotly().layout.template.layout.paper_bgcolor == plots.DARK.surface
    True
    """

    name: str
    page: str
    surface: str
    ink: str
    muted: str
    line: str
    grid: str
    accent: str
    accent_soft: str
    on_accent: str
    negative: str  # lowers response
    positive: str  # raises response
    neutral: str  # baselines, densities and other context
    no_data: str
    muted_land: str  # tracts outside a chosen set
    water: str
    rates: tuple[str, ...]  # from low response to high
    amounts: tuple[str, ...]  # from little to much
    diverging: tuple[str, ...]  # from negative through zero to positive
    categories: tuple[str, ...]


LIGHT = Palette(
    name="light",
    page="#f6f5f2",
    surface="#ffffff",
    ink="#1b1d22",
    muted="#5b606b",
    line="#dcdad4",
    grid="#eeece8",
    accent="#1d5bb8",
    accent_soft="#e7eefa",
    on_accent="#ffffff",
    negative="#b8481c",
    positive="#2369a8",
    neutral="#9a9ea6",
    no_data="#c4c6cb",
    muted_land="#e6e5e1",
    water="#ffffff",
    rates=("#4b1248", "#8c1f54", "#c43d4d", "#e8734f", "#f5ab72", "#fad9a6", "#fdf4dc"),
    amounts=("#f4f8e0", "#c9e6c4", "#86c9b9", "#45a3b5", "#2674a8", "#22468c", "#171f56"),
    diverging=("#84300c", "#cf6a2c", "#f3bb8a", "#f6f2ea", "#a5cbe3", "#4690c4", "#154a86"),
    categories=(
        *("#2f74b8", "#e69a1f", "#1c9c7c", "#c8502a", "#8560b5", "#6dbbe6"),
        *("#d67fae", "#8a6a3b", "#b9c246", "#27405f"),
    ),
)

DARK = Palette(
    name="dark",
    page="#111317",
    surface="#1a1d23",
    ink="#eceef2",
    muted="#a4aab6",
    line="#343944",
    grid="#272b33",
    accent="#82b1ff",
    accent_soft="#22304a",
    on_accent="#0d1422",
    negative="#f0955c",
    positive="#6fb4ea",
    neutral="#727987",
    no_data="#4a4f59",
    muted_land="#282c34",
    water="#111317",
    rates=("#56195c", "#8e2360", "#c23f55", "#e4704f", "#f0a46b", "#f3cf98", "#f5ebcd"),
    amounts=("#222c4d", "#254a80", "#2672a3", "#3c9db0", "#74c3b3", "#b7e0bb", "#eef5d2"),
    diverging=("#ffc08a", "#dd7a3a", "#85492a", "#2c2f36", "#2b5a84", "#4896d4", "#a9d8ff"),
    categories=(
        *("#5b9be0", "#eeab3a", "#35b897", "#e3704a", "#a584d6", "#9ad5f5"),
        *("#e59ac2", "#ab8a58", "#c9d264", "#566f96"),
    ),
)

PALETTES = {palette.name: palette for palette in (LIGHT, DARK)}


def figure(palette: Palette = LIGHT, **layout: object) -> go.Figure:
    """An empty figure in the palette. Plotly's global template is left alone."""
    return go.Figure(layout={"template": template(palette), **layout})


def template(palette: Palette) -> dict:
    """The palette as a Plotly template."""
    axis = {
        "automargin": True,
        "gridcolor": palette.grid,
        "linecolor": palette.line,
        "zerolinecolor": palette.line,
        "tickfont": {"color": palette.muted, "size": 12},
        "title": {"font": {"color": palette.muted, "size": 12}, "standoff": 10},
    }
    return {
        "layout": {
            "font": {"family": FONT, "color": palette.ink, "size": 13},
            "title": {"x": 0, "xref": "paper", "font": {"size": 16, "weight": 600}},
            "paper_bgcolor": palette.surface,
            "plot_bgcolor": palette.surface,
            "colorway": palette.categories,
            "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hoverlabel": {
                "bgcolor": palette.surface,
                "bordercolor": palette.line,
                "font": {"family": FONT, "color": palette.ink, "size": 13},
            },
            "xaxis": axis,
            "yaxis": axis,
        }
    }


def ramp(stops: Sequence[str], n: int) -> list[str]:
    """`n` colours evenly spaced along the stops."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    at = np.linspace(0, len(stops) - 1, n) if n > 1 else [(len(stops) - 1) / 2]
    mixed = np.column_stack([np.interp(at, range(len(stops)), channel) for channel in channels])
    return ["#" + bytes(colour.tolist()).hex() for colour in mixed.round().astype(int)]


def translucent(colour: str, opacity: float) -> str:
    """A palette colour that lets the background through, for bands and fills."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plotly_safe(text: object) -> str:
    """A user's text, which Plotly will show as it is: no tags, `%{}` templates or `$` TeX."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
