"""Adds the title, colour bar, labels and axes around a rendered view.

Pillow draws them, because VTK's own text would read `$` and `|` in a user's names as markup.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from crankx.model.arrays import Floats, Mask
from crankx.postprocess.formatting import number, plain
from crankx.postprocess.us_units import INCH

from .camera import View
from .colour_scales import SINGULAR_COLOUR, ColourScale
from .picture import Picture

VIEW_SIZE = (1080, 700)
"""The width and height of the rendered view in pixels. All sizes in this module are pixels, chosen by eye."""
HATCH_PIXELS = 12
"""The spacing of the stripes that mark stress singularities."""
_LEFT, _TOP, _SIDE, _FOOT = 24, 88, 216, 20
_INK, _FAINT, _ALARM = "#111827", "#566070", "#b3141c"
_BAR_LEFT = _LEFT + VIEW_SIZE[0] + 26
_BAR_WIDTH, _BAR_HEIGHT = 28, 500
_ROW = 34

type _Box = tuple[float, float, float, float]


@cache
def _font(size: int, bold: bool = False) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Return DejaVu Sans, which covers most alphabets and comes with matplotlib."""
    folder = Path(matplotlib.get_data_path()) / "fonts/ttf"
    try:
        return ImageFont.truetype(folder / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"), size)
    except OSError:
        return ImageFont.load_default(size)


def _shortened(text: str, size: int, bold: bool, width: float) -> str:
    text = plain(text)[:200]
    while _font(size, bold).getlength(text) > width:
        text = text[: min(len(text) - 2, int(0.95 * len(text)))] + "…"
    return text


def _colour_bar(pen: ImageDraw.ImageDraw, scale: ColourScale) -> None:
    top, step = _TOP + 50, _BAR_HEIGHT / len(scale.colours)
    right, bottom = _BAR_LEFT + _BAR_WIDTH, top + _BAR_HEIGHT
    pen.text((_BAR_LEFT, _TOP), _shortened(scale.unit, 21, True, _SIDE - 32), _INK, _font(21, True))
    for band, colour in enumerate(scale.colours):
        pen.rectangle((_BAR_LEFT, bottom - (band + 1) * step, right, bottom - band * step), colour)
    for edge, label in enumerate(scale.labels):
        y, marked = bottom - edge * step, edge == scale.marked
        if label[:1].isalpha():  # a word names the last band, not an edge
            y += step / 2
        elif label:
            pen.line((_BAR_LEFT - 6 * marked, y, right + 6, y), _INK, 3 if marked else 1)
        text = f"{label} required" if marked else label
        size = (18 if len(label) <= 4 else 15) if marked else 21  # a baseline's factor has more digits
        pen.text((right + 11, y), text, _ALARM if marked else _INK, _font(size, marked), "lm")


def _key(pen: ImageDraw.ImageDraw, entries: Mapping[str, str], top: int) -> None:
    for row, (text, colour) in enumerate(entries.items()):
        y = top + row * _ROW
        pen.rectangle((_BAR_LEFT, y - 11, _BAR_LEFT + _BAR_WIDTH, y + 11), colour)
        pen.text((_BAR_LEFT + _BAR_WIDTH + 11, y), _shortened(text, 19, False, _SIDE - 70), _INK, _font(19), "lm")


def _triad(pen: ImageDraw.ImageDraw, axes: Floats) -> None:
    origin = np.array([_BAR_LEFT + 110, _TOP + VIEW_SIZE[1] - 36])
    for name, direction in zip("xyz", axes[:2].T * [1, -1], strict=True):
        pen.line((*origin, *(origin + 32 * direction)), _FAINT, 2)
        x, y = origin + direction * (32 + 11 / max(float(np.linalg.norm(direction)), 0.2))
        pen.text((x, y), name, _FAINT, _font(17), "mm")


def _ruler(pen: ImageDraw.ImageDraw, view: View, unit: str) -> None:
    half_height = view.half_height / (INCH if unit == "in" else 1)
    decade = 10.0 ** np.floor(np.log10(half_height / 2))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= half_height / 2 * 1.001)
    pixels, x, y = length / half_height * VIEW_SIZE[1] / 2, _LEFT + 20, _TOP + VIEW_SIZE[1] - 20
    pen.rectangle((x - 10, y - 34, x + max(pixels, 80) + 10, y + 10), "white")
    pen.line((x, y, x + pixels, y), _INK, 3)
    pen.text((x, y - 8), f"{number(length)} {unit}", _INK, _font(19), "ls")


def _free_box(x: float, y: float, width: float, taken: list[_Box]) -> _Box:
    """Find room for a label that is inside the view and clear of the others, preferably away from the centre."""
    outward = -1 if y < _TOP + VIEW_SIZE[1] / 2 + 1 else 1
    boxes = []
    for rows in range(2, 16):
        for side, shift in ((outward, 30), (outward, -30 - width), (-outward, 30), (-outward, -30 - width)):
            left = min(max(x + shift, _LEFT), _LEFT + VIEW_SIZE[0] - width)
            top = min(max(y + side * rows * (_ROW + 4) - _ROW / 2, _TOP), _TOP + VIEW_SIZE[1] - _ROW)
            boxes.append((left, top, left + width, top + _ROW))
    return min(boxes, key=lambda a: sum(a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3] for b in taken))


def _arrow(pen: ImageDraw.ImageDraw, tip: Floats, direction: Floats) -> None:
    """Draw a force that ends at `tip`. `direction` is its unit vector projected on the screen, with y downwards."""
    if (length := float(np.linalg.norm(direction))) < 0.2:  # it points along the line of sight
        return
    along = direction / length
    neck, across = tip - 22 * along, np.array([-along[1], along[0]])
    pen.line((*(neck - 60 * length * along), *neck), _ALARM, 6)
    pen.polygon([tuple(tip), tuple(neck + 10 * across), tuple(neck - 10 * across)], _ALARM, "white")


def _labels(pen: ImageDraw.ImageDraw, picture: Picture, view: View, seen: Mask) -> None:
    places = view.project(np.array([label.position for label in picture.labels]).reshape(-1, 3))
    pixels = np.array([_LEFT, _TOP]) + (np.array(VIEW_SIZE) + places * [1, -1] * VIEW_SIZE[1]) / 2
    taken = [(x - 8, y - 8, x + 8, y + 8) for x, y in pixels.tolist()]
    size = 21 if len(pixels) < 6 else 16
    texts = [_shortened(label.text, size, False, VIEW_SIZE[0] / 2) for label in picture.labels]
    for label, point in zip(picture.labels, pixels, strict=True):
        if label.arrow is not None and any(label.arrow):
            _arrow(pen, point, view.axes[:2] @ label.arrow * [1, -1] / np.linalg.norm(label.arrow))
    for text, point, is_seen in zip(texts, pixels, seen, strict=True):
        x, y = point.tolist()
        box = _free_box(x, y, _font(size).getlength(text) + 20, taken)
        taken.append(box)
        end = np.clip(point, box[:2], box[2:])
        stops = np.linspace(point, end, 2 if is_seen else 2 * int(np.linalg.norm(end - point) / 12) + 2)
        for colour, width in (("white", 4), (_INK, 2)):
            for start, stop in zip(stops[::2], stops[1::2], strict=True):
                pen.line((*start, *stop), colour, width)
        pen.ellipse((x - 3, y - 3, x + 3, y + 3), "white", _INK)
    for text, box in zip(texts, taken[len(texts) :], strict=True):
        pen.rounded_rectangle(box, 5, "white", _INK)
        pen.text((box[0] + 10, box[1] + _ROW / 2), text, _INK, _font(size), "lm")


def annotated(rendered: Image.Image, picture: Picture, view: View, seen: Mask) -> Image.Image:
    """Return the finished picture. `seen` says for each label whether the point that it names is visible."""
    page = Image.new("RGB", (_LEFT + VIEW_SIZE[0] + _SIDE, _TOP + VIEW_SIZE[1] + _FOOT), "white")
    page.paste(rendered, (_LEFT, _TOP))
    pen = ImageDraw.Draw(page)
    pen.text((_LEFT, 14), _shortened(picture.title, 27, True, page.width - 2 * _LEFT), _INK, _font(27, True))
    pen.text((_LEFT, 52), _shortened(picture.subtitle, 20, False, page.width - 2 * _LEFT), _FAINT, _font(20))
    if picture.scale:
        _colour_bar(pen, picture.scale)
    top = _TOP + (_BAR_HEIGHT + 90 if picture.scale else 20)
    if picture.singular is not None and picture.singular.any():
        _key(pen, {"singular": "#e5e7eb"}, top)
        for x, y, length in ((0, -1, 12), (2, -11, 22), (14, -11, 14)):
            pen.line((_BAR_LEFT + x, top + y, _BAR_LEFT + x + length, top + y + length), SINGULAR_COLOUR, 3)
        top += _ROW
    _key(pen, picture.key, top)
    _triad(pen, view.axes)
    if picture.close_up:
        pen.rectangle((_LEFT, _TOP, _LEFT + VIEW_SIZE[0], _TOP + VIEW_SIZE[1]), outline="#9ca3af")
        _ruler(pen, view, picture.length_unit)
    _labels(pen, picture, view, seen)
    return page
