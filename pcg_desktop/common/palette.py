"""The colours, icons and typeface of the window, the report and the shared page.

S1, S2, the murmur and extra sounds stay apart under all three kinds of colour blindness. An outcome is never shown by
its colour alone: it has an icon of the same name, and a word. The colours of outcomes follow urgency.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .bundled import bundled
from .translation import tr

TYPEFACE = "Inter"
URGENT = "urgent"  # the mark of a referral for today or within two weeks. The window fills it in, so that it leads
NO_MURMUR = "no murmur"  # the mark of a normal sound that must not be green, since something else needs attention
EXTRA_TAGS = {"S3": tr("S3"), "S4": tr("S4"), "click": tr("click"), "opening snap": tr("snap"), "split S2": tr("split")}
_SPECTROGRAM = ("#05040F", "#1B1144", "#4D1379", "#822681", "#B63778", "#E65163", "#FB8861", "#FEC488", "#FCFBBF")
_CONCLUSIONS = {  # the icon, and the outcome whose colour it has
    "normal": ("normal", "normal"),
    "innocent murmur": ("normal", "innocent"),
    "abnormal": ("abnormal", "abnormal"),
    "uncertain": ("inconclusive", "borderline"),
}


@dataclass(frozen=True, kw_only=True)
class Palette:
    is_dark: bool
    page: str  # behind the cards
    card: str
    line: str  # between rows, and round a card
    outline: str  # round a control
    text: str
    muted: str  # captions and axes
    disabled: str
    accent: str
    accent_tint: str  # behind a selection, or news
    warning_tint: str
    on_colour: str  # text on the accent, on an outcome's colour, on S1 or on the murmur
    on_bright: str  # text on S2 or on an extra sound
    s1: str
    s2: str
    quiet: str  # systole and diastole where no murmur is
    murmur: str
    extra: str
    outcomes: Mapping[str, str]  # each can be read as text on a card

    @property
    def sounds(self) -> dict[str, str]:
        """The colour of each part of a beat."""
        return {"S1": self.s1, "systole": self.quiet, "S2": self.s2, "diastole": self.quiet, "murmur": self.murmur}

    def ink_on(self, colour: str) -> str:
        """The text colour for a label with this fill."""
        if colour in (self.s2, self.extra):
            return self.on_bright
        if colour == self.quiet:
            return self.text
        return self.on_colour

    def conclusion_mark(self, finding: str) -> tuple[str, str]:
        """The icon and the colour of a clinician's conclusion, or of none."""
        shape, outcome = _CONCLUSIONS.get(finding, ("waiting", ""))
        if outcome == "innocent":
            return shape, self.accent
        return shape, self.outcomes.get(outcome, self.muted)


def _outcomes(*, green: str, amber: str, orange: str, red: str, grey: str) -> dict[str, str]:
    return {
        URGENT: red,
        "abnormal": orange,
        **dict.fromkeys(("borderline", "irregular", "unusual rate", "caution"), amber),
        **dict.fromkeys(("inconclusive", "not confirmed", NO_MURMUR), grey),
        "normal": green,
    }


LIGHT = Palette(
    is_dark=False,
    page="#F3F5F8",
    card="#FFFFFF",
    line="#E3E7ED",
    outline="#CFD5DE",
    text="#182030",
    muted="#5F6B7C",
    disabled="#A3ABB8",
    accent="#1B66C4",
    accent_tint="#E7F0FC",
    warning_tint="#FFF3D1",
    on_colour="#FFFFFF",
    on_bright="#10141B",
    s1="#1B5FC0",
    s2="#1FB0D0",
    quiet="#C9CED6",
    murmur="#D62F5B",
    extra="#F0A81E",
    outcomes=_outcomes(green="#17774A", amber="#805F00", orange="#B2440A", red="#BE1128", grey="#4F5B6B"),
)
DARK = Palette(
    is_dark=True,
    page="#10141B",
    card="#1A202A",
    line="#2A323F",
    outline="#3C4656",
    text="#E8ECF2",
    muted="#9BA6B6",
    disabled="#5D6879",
    accent="#6AA9F8",
    accent_tint="#21344E",
    warning_tint="#44361A",
    on_colour="#10141B",
    on_bright="#10141B",
    s1="#4D8DF7",
    s2="#5FDDF0",
    quiet="#48525F",
    murmur="#FF6B84",
    extra="#FFCF4A",
    outcomes=_outcomes(green="#57CC8F", amber="#E8C953", orange="#FF9D57", red="#FF8088", grey="#AAB4C3"),
)

_LINE = 'fill="none" stroke="{0}" stroke-width="2.2" stroke-linecap="round" stroke-linejoin="round"'
_RING = f'<circle cx="12" cy="12" r="10" {_LINE}/>'
_SHAPES = {
    "normal": _RING + f'<path d="M7 12.5l3.5 3.5L17 9" {_LINE}/>',
    "abnormal": f'<path d="M12 3L1.5 21h21zM12 10v5m0 3v.1" {_LINE}/>',
    URGENT: f'<path d="M8 2h8l6 6v8l-6 6H8l-6-6V8zM12 7v6m0 3.5v.1" {_LINE}/>',
    NO_MURMUR: f'<path d="M4.5 13l5 5L19.5 7" {_LINE}/>',
    "inconclusive": _RING + f'<path d="M9 9.5a3 3 0 1 1 3 3v1.5m0 3v.1" {_LINE}/>',
    "borderline": f'<path d="M12 1.5L22.5 12 12 22.5 1.5 12zM12 7.5v5m0 3.5v.1" {_LINE}/>',
    "irregular": f'<path d="M1.5 15h2l2-9 2 9h1l2-9 2 9h5l2-9 2 9h1" {_LINE}/>',
    "unusual rate": f'<path d="M4.5 19.5a10 10 0 1 1 15 0M12 13.5l4.5-5" {_LINE}/>',
    "caution": _RING + f'<path d="M12 7v6m0 3.5v.1" {_LINE}/>',
    "not confirmed": _RING + f'<path d="M7.5 12h9" {_LINE}/>',
    "discard": f'<path d="M4 7h16M9 7V4h6v3M6 7l1 14h10l1-14" {_LINE}/>',
    "waiting": _RING + f'<path d="M12 7v5l3 2" {_LINE}/>',
    "error": _RING + f'<path d="M8.5 8.5l7 7m0-7l-7 7" {_LINE}/>',
    "record": '<circle cx="12" cy="12" r="8" fill="{0}"/>',
    "stop": '<rect x="5" y="5" width="14" height="14" rx="2" fill="{0}"/>',
    "play": '<path d="M7 4v16l13-8z" fill="{0}"/>',
    "pause": '<path d="M6 5h4v14H6zm8 0h4v14h-4z" fill="{0}"/>',
    "more": '<path d="M4 12h.1M12 12h.1M20 12h.1" stroke="{0}" stroke-width="3.6" stroke-linecap="round"/>',
    "open": f'<path d="M3 19V5h6l2 3h10v11z" {_LINE}/>',
    "patients": f'<circle cx="12" cy="7.5" r="4" {_LINE}/><path d="M4 21q0-7 8-7t8 7" {_LINE}/>',
    "list": f'<path d="M9 6h12M9 12h12M9 18h12M4 6h.1M4 12h.1M4 18h.1" {_LINE}/>',
    "add": f'<path d="M12 4v16M4 12h16" {_LINE}/>',
    "listen": f'<path d="M3 16v-4a9 9 0 0 1 18 0v4M3 14h4v7H3zm14 0h4v7h-4z" {_LINE}/>',
}


def font_files(suffix: str = ".otf") -> list[Path]:
    """The typeface's weights. The ".woff" files hold Latin letters alone, to be embedded in a web page."""
    return sorted((bundled("resources") / "fonts").glob(f"*{suffix}"))


def spectrogram_colours() -> np.ndarray:
    """Red, green and blue bytes for each of a spectrogram's 256 levels. They grow steadily lighter."""
    stops = np.array([list(bytes.fromhex(each[1:])) for each in _SPECTROGRAM])
    at = np.linspace(0, len(stops) - 1, 256)
    return np.column_stack([np.interp(at, range(len(stops)), each) for each in stops.T]).round().astype(np.uint8)


def icon_svg(name: str, colour: str) -> str:
    """An icon as SVG text, 24 units square, in a colour such as "#1B66C4"."""
    return f'<svg viewBox="0 0 24 24">{_SHAPES[name].format(colour)}</svg>'
