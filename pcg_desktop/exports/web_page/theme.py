"""The page's style sheet, with the window's typeface and its light and dark palettes."""

from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.palette import DARK, LIGHT, TYPEFACE, Palette, font_files
from pcg_desktop.exports.record_wording import conclusion_mark
from pcg_desktop.records.entities import ExamRecord

from .media import data_url


def style_sheet(exam: ExamRecord) -> str:
    """Colours go by class, since the security policy forbids inline styles. On paper the page is always light."""
    faces = (
        f"@font-face {{ font-family: {TYPEFACE}; font-weight: {400 if 'Regular' in path.stem else 600}; "
        f"src: url({data_url('font/woff', path.read_bytes())}); }}"
        for path in font_files(".woff")
    )
    rules = (
        *faces,
        f":root {{ --typeface: {TYPEFACE}; color-scheme: light; {_variables(LIGHT, exam)} }}",
        "@media screen and (prefers-color-scheme: dark) {",
        f":root {{ color-scheme: dark; {_variables(DARK, exam)} }} }}",
        *(f".{tone_class(name)} {{ --tone: var(--{tone_class(name)}); }}" for name in (*LIGHT.outcomes, "conclusion")),
        (bundled("resources") / "share" / "page.css").read_text("utf-8"),
    )
    return "\n".join(rules)


def tone_class(outcome: str) -> str:
    return "is-" + outcome.replace(" ", "-")


def _variables(palette: Palette, exam: ExamRecord) -> str:
    colours = {name.replace("_", "-"): value for name, value in vars(palette).items() if isinstance(value, str)}
    tones = {**palette.outcomes, "conclusion": conclusion_mark(exam, palette)[1]}
    colours |= {tone_class(name): colour for name, colour in tones.items()}
    return " ".join(f"--{name}: {colour};" for name, colour in colours.items())
