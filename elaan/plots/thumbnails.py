"""Wordless little pictures as data URLs. Their words are set in HTML, in the page's typeface.

Hundreds of these weigh less than one Plotly figure, and print without JavaScript.
"""

import base64
import struct
import zlib
from collections.abc import Iterable

import numpy as np

from elaan.plots.palette import Palette, ramp

# A drawing is stretched to its box. Heights from 0 to 1 lie above a strip for the histogram.
_WIDTH, _HEIGHT, _STRIP = 400, 300, 36
PLOT_SHARE = 1 - _STRIP / _HEIGHT
_SHADES = 63


def drawing(marks: Iterable[str]) -> str:
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {_WIDTH} {_HEIGHT}' "
        f"preserveAspectRatio='none'>{''.join(marks)}</svg>"
    )
    # It holds only numbers and colours, so nothing else needs escaping.
    return "data:image/svg+xml," + svg.replace("#", "%23").replace("<", "%3C").replace(">", "%3E")


def line(x: np.ndarray, y: np.ndarray, colour: str, width: float, dotted: bool = False) -> str:
    dash = " stroke-dasharray='1 4' stroke-linecap='round'" * dotted
    return (
        f"<path d='M{_points(x, y)}' fill='none' stroke='{colour}' stroke-width='{width}' "
        f"stroke-linejoin='round' vector-effect='non-scaling-stroke'{dash}/>"
    )


def level_line(y: float, colour: str) -> str:
    return line(np.array([0.0, 1.0]), np.full(2, y), colour, 1)


def area(x: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str, opacity: float) -> str:
    outline = _points(np.r_[x, x[::-1]], np.r_[low, high[::-1]])
    return f"<path d='M{outline}Z' fill='{colour}' fill-opacity='{opacity}'/>"


def bars(x: np.ndarray, base: float, y: np.ndarray, width: float, colour: str) -> str:
    boxes = "".join(
        f"M{_points(at + np.array([-1, -1, 1, 1]) * width / 2, np.array([base, top, top, base]))}Z"
        for at, top in zip(x, y, strict=True)
    )
    return f"<path d='{boxes}' fill='{colour}'/>"


def histogram(counts: np.ndarray, colour: str) -> str:
    """In the strip below the heights."""
    floor = 1 - 1 / PLOT_SHARE
    edges = np.linspace(0, 1, len(counts) + 1).repeat(2)[1:-1]
    tops = floor * (1 - 0.8 * counts / max(counts.max(), 1))
    return area(edges, np.full(len(edges), floor), tops.repeat(2), colour, 0.45)


def cell_image(heights: np.ndarray, palette: Palette) -> str:
    """A PNG with a pixel for each height from −1 to 1, x across and y up. NaN is blank."""
    # Not transparent, since Firefox prints a dark fringe around transparent pixels.
    shades = 1 + (np.clip(heights, -1, 1) + 1) / 2 * (_SHADES - 1)
    rows = np.nan_to_num(shades.round()).astype(np.uint8).T[::-1]
    colours = "".join(colour[1:] for colour in (palette.surface, *ramp(palette.diverging, _SHADES)))
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", rows.shape[1], rows.shape[0], 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex(colours),
        b"IDAT": zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks.items()
    )
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _points(x: np.ndarray, y: np.ndarray) -> str:
    places = np.column_stack([x * _WIDTH, (1 - y) * _HEIGHT * PLOT_SHARE])
    return " ".join(["%.0f,%.1f"] * len(places)) % tuple(places.ravel().tolist())
