"""The page's style sheet, with the window's typeface and its light and dark palettes."""

from pathlib import Path

from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.palette import DARK, LIGHT, TYPEFACE, Palette, font_files

from .media import data_url

_REGULAR, _SEMIBOLD = 400, 600


def style_sheet() -> str:
    """Colours go by class, since the security policy forbids inline styles. On paper the page is always light."""
    rules = [_font_face(path) for path in font_files(".woff")]
    rules.append(f":root {{ --typeface: {TYPEFACE}; color-scheme: light; {_variables(LIGHT)} }}")
    rules.append("@media screen and (prefers-color-scheme: dark) {")
    rules.append(f":root {{ color-scheme: dark; {_variables(DARK)} }} }}")
    for mark in LIGHT.outcomes:
        rules.append(f".{tone_class(mark)} {{ --tone: var(--{tone_class(mark)}); }}")
    rules.append((bundled("resources") / "share" / "page.css").read_text("utf-8"))
    return "\n".join(rules)


def tone_class(mark: str) -> str:
    """The class that gives an element this mark's colour."""
    return "is-" + mark.replace(" ", "-")


def _font_face(path: Path) -> str:
    weight = _REGULAR if "Regular" in path.stem else _SEMIBOLD
    source = data_url("font/woff", path.read_bytes())
    return f"@font-face {{ font-family: {TYPEFACE}; font-weight: {weight}; src: url({source}); }}"


def _variables(palette: Palette) -> str:
    colours = {name.replace("_", "-"): value for name, value in vars(palette).items() if isinstance(value, str)}
    colours |= {tone_class(mark): colour for mark, colour in palette.outcomes.items()}
    return " ".join(f"--{name}: {colour};" for name, colour in colours.items())
