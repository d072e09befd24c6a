"""The plots that need no script: a few beats of a recording, and a typical beat. The style sheet colours them."""

from collections.abc import Callable, Iterable

import numpy as np

from pcg_desktop.analysis.plot_data import AverageBeat
from pcg_desktop.common.palette import EXTRA_TAGS
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.beat_strip import HEART_SOUNDS, MURMUR_LEGEND, NOISY_LABELS, ROW_NAMES, Curve, Strip

from .markup import Markup, element
from .media import spectrogram_url

_WIDTH, _HEIGHT = 8000, 200  # a curve's units, which are whole numbers to keep the page small
_THINNEST = 0.02  # of a beat's height, so that a silent phase still shows as a line
_LEAST_NAMED_MURMUR = 0.25  # of a beat's width; a shorter one gets only its initial
_RIGHTMOST_FLAG = 0.85  # of a beat's width
# In pixels:
_LETTER = 6.2
_RIBBON_BASELINE, _AXIS_BASELINE, _FLAG_BASELINE = 14, 13, 12
_FLAG_HEIGHT, _FLAG_PADDING, _FLAG_ROW = 16, 9, 18
_FIRST_FLAG_TOP = 24  # under the waveform's name


def strip_figure(strip: Strip, least_pixels: int, css: str) -> Markup:
    """`least_pixels` is the narrowest that it is shown, which decides the labels that fit."""

    def width_of(label: str) -> float:
        return (len(label) * _LETTER + 1) / least_pixels

    waveform_name, spectrogram_name, entropy_name = ROW_NAMES
    tints = _tints(strip)
    flags = []
    for row, (name, places) in enumerate(strip.extras.items()):
        flags += [_flag(name, x, _FIRST_FLAG_TOP + row * _FLAG_ROW) for x in places]
    noisy = _noisy_labels(strip, width_of)
    waveform = element("svg", *tints, _curves(strip.waveform), *noisy, *flags, role="img", aria_label=waveform_name)
    spectrogram = element("img", src=spectrogram_url(strip.spectrogram), alt=spectrogram_name)
    entropy = element("svg", *tints, _curves([strip.entropy]), role="img", aria_label=entropy_name)
    ticks = [_text(x, _AXIS_BASELINE, text) for x, text in strip.ticks.items()]
    return element(
        "figure",
        _ribbon(strip, width_of),
        _row(waveform_name, waveform, "waveform", with_legend=strip.has_murmur),
        _row(spectrogram_name, spectrogram, "spectrogram"),
        _row(entropy_name, entropy, "entropy"),
        element("svg", *ticks, css="axis"),
        css=css,
    )


def typical_beat_figure(beat: AverageBeat) -> Markup:
    """The beat's envelope, mirrored, with the names of its sounds underneath."""

    def x_of(time_ms: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(time_ms, beat.time_ms[[0, -1]], (0, 1)))

    shapes = []
    names = []
    for piece in beat.pieces:
        x = x_of(piece.time_ms)
        half = np.maximum(piece.height, _THINNEST) / 2
        outline = _path(np.r_[x, x[::-1]], 0.5 + np.r_[half, -half[::-1]])
        shapes.append(element("path", d=outline, css=_colour_class(piece.kind, piece.kind == "murmur")))
        if piece.kind in HEART_SOUNDS:
            names.append(_text(float(x.mean()), "99%", tr(piece.kind)))
        elif piece.kind == "murmur" and piece.time_ms[0] >= 0:
            names.append(_murmur_name(x))
    flags = []
    for row, (kind, time_ms) in enumerate(beat.extra_ms.items()):
        place = min(float(x_of(time_ms)), _RIGHTMOST_FLAG)
        flags.append(_flag(EXTRA_TAGS[kind], place, row * _FLAG_ROW))
    envelope = _stretched(*shapes, height="86%")
    return element("svg", envelope, *names, *flags, css="beat", role="img", aria_label=tr("Typical beat"))


def _murmur_name(x: np.ndarray) -> Markup:
    name = tr("murmur")
    if x[-1] - x[0] <= _LEAST_NAMED_MURMUR:
        name = name[0].upper()
    return element("g", _text(float(x.mean()), "99%", name), css="murmur")


def _row(name: str, plot: Markup, css: str, with_legend: bool = False) -> Markup:
    names = [element("span", name)]
    if with_legend:
        names.append(element("span", MURMUR_LEGEND, css="murmur"))
    return element("div", plot, element("p", *names, css="names"), css=f"row {css}")


def _ribbon(strip: Strip, width_of: Callable[[str], float]) -> Markup:
    labels = strip.labels(width_of)
    tags = []
    for left, right, name, holds_murmur in strip.phases:
        content = [_band(left, right, rx=3)]
        if width_of(labels[name]) <= right - left:
            content.append(_text((left + right) / 2, _RIBBON_BASELINE, labels[name]))
        tags.append(element("g", *content, css=_colour_class(name, holds_murmur)))
    return element("svg", *tags, css="ribbon")


def _colour_class(phase: str, holds_murmur: bool) -> str:
    if phase in HEART_SOUNDS:
        return phase
    if holds_murmur:
        return "murmur"
    return "quiet"


def _tints(strip: Strip) -> list[Markup]:
    sounds = [
        _band(each.left, each.right, css=f"tint {each.name}") for each in strip.phases if each.name in HEART_SOUNDS
    ]
    noisy = [_band(left, right, css="tint noisy") for left, right in strip.noisy]
    return sounds + noisy


def _noisy_labels(strip: Strip, width_of: Callable[[str], float]) -> list[Markup]:
    labels = []
    for left, right in strip.noisy:
        fitting = [each for each in NOISY_LABELS if width_of(each) < right - left]
        if fitting:
            labels.append(_text((left + right) / 2, "96%", fitting[0]))
    return labels


def _flag(name: str, x: float, top: int) -> Markup:
    pole = element("line", y1=top, y2="100%")
    cloth = element("rect", y=top, width=round(len(name) * _LETTER + _FLAG_PADDING), height=_FLAG_HEIGHT, rx=3)
    words = element("text", name, x=_FLAG_PADDING // 2, y=top + _FLAG_BASELINE)
    return element("svg", pole, cloth, words, x=f"{x:.2%}", css="flag")


def _band(left: float, right: float, **attributes: object) -> Markup:
    return element("rect", x=f"{left:.2%}", width=f"{right - left:.2%}", height="100%", **attributes)


def _text(x: float, y: int | str, text: str) -> Markup:
    return element("text", text, x=f"{x:.2%}", y=y)


def _curves(curves: Iterable[Curve]) -> Markup:
    paths = {"trace": "", "trace murmur": ""}  # by class
    for curve in curves:
        css = "trace murmur" if curve.is_murmur else "trace"
        paths[css] += _path(curve.x, curve.y)
    drawn = [element("path", d=path, css=css) for css, path in paths.items() if path]
    return _stretched(*drawn)


def _stretched(*content: str, height: str | None = None) -> Markup:
    """Its content fills whatever size the page gives it."""
    return element("svg", *content, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", preserveAspectRatio="none", height=height)


def _path(x: np.ndarray, y: np.ndarray) -> str:
    """An SVG path of relative steps, which are shorter to write than the points."""
    points = np.column_stack([x * _WIDTH, y * _HEIGHT]).round().astype(int)
    steps = np.diff(points, axis=0).ravel()
    if not len(steps):
        return ""
    written = " ".join(map(str, steps)).replace(" -", "-")
    return f"M{points[0, 0]} {points[0, 1]}l{written}"
