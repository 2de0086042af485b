"""The page's frame, tables and embedded pictures. All text is escaped here."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import cv2

from tracker_node.evaluation.metrics import MissingExtraError
from tracker_node.kernels import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 1180px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2em; border-bottom: 1px solid #ccd3dc }
p, figcaption { color: #4a5666 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; width: 100% }
th, td { padding: .3em .7em; text-align: right; border-bottom: 1px solid #e3e8ee;
         white-space: nowrap }
th:nth-child(-n+2), td:nth-child(-n+2) { text-align: left }
.row { display: grid; grid-template-columns: repeat(auto-fill, minmax(340px, 1fr)); gap: 1em }
.row:has(svg) { grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr)) }
figure { margin: 0 0 1em } img { max-width: 100%; display: block }
svg { width: 100%; display: block }
polyline { fill: none; stroke-width: 3; stroke-linecap: round; stroke-linejoin: round;
           vector-effect: non-scaling-stroke }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: .6em }
.cards div { display: flex; gap: .6em; border-left: 5px solid; padding-left: .4em; font-size: 13px;
             overflow-wrap: anywhere; content-visibility: auto; contain-intrinsic-size: auto 80px }
.cards img { width: 80px; height: 80px; object-fit: contain; flex: none }
.cards :target { background: #ffe9a8 }
"""
_WIDEST_PICTURE = 800


def document(title: str, parts: Iterable[str]) -> str:
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>\n"
        + "\n".join([text("h1", title), *parts, "</html>\n"])
    )


def text(tag: str, words: str) -> str:
    return f"<{tag}>{escape(words)}</{tag}>"


def table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "<tr>" + "".join(text("td" if index else "th", cell) for cell in cells) + "</tr>"
        for index, cells in enumerate(rows)
    )
    return f'<div class="scroll"><table>{"".join(lines)}</table></div>'


def side_by_side(figures: Iterable[str]) -> str:
    return f'<div class="row">{"".join(figures)}</div>'


def drawing(view: Sequence[float], shapes: Iterable[str], caption: str) -> str:
    """`shapes` are SVG, within the `view`'s left, top, width and height."""
    box = " ".join(f"{each:.0f}" for each in view)
    picture = f'<svg viewBox="{box}">{"".join(shapes)}</svg>'
    return f"<figure>{picture}{text('figcaption', caption)}</figure>"


def bar(x: float, y: float, width: float, height: float, colour: str) -> str:
    sides = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {sides} fill="{colour}"/>'


def photo(image: Array, caption: str) -> str:
    return _figure("jpeg", as_jpeg(image), caption)


def data_address(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def as_jpeg(image: Array) -> bytes:
    scale = min(_WIDEST_PICTURE / image.shape[1], 1.0)
    small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    _, data = cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 82])
    return data.tobytes()


def new_plot(width: float, height: float) -> "Figure":
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise MissingExtraError(
            "a report needs matplotlib: install tracker-node with its `eval` extra"
        ) from error
    return Figure(figsize=(width, height), layout="constrained")


def plain(label: str) -> str:
    """A name as a plot's label, where a dollar would start a formula."""
    return label.replace("$", r"\$")


def plot(figure: "Figure", caption: str) -> str:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=110)
    return _figure("png", data.getvalue(), caption)


def _figure(kind: str, data: bytes, caption: str) -> str:
    image = f'<img alt="{escape(caption)}" src="{data_address(kind, data)}">'
    return f"<figure>{image}{text('figcaption', caption)}</figure>"
