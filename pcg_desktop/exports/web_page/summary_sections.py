"""The top of the page: what people have found, and then the app's opinion, the typical beats and the rest."""

from collections.abc import Iterable, Mapping

from pcg_desktop.common.translation import tr
from pcg_desktop.exports.document.parts import AppReading, Card, Line, Role, SiteTile

from .figures import typical_beat_figure
from .markup import Markup, element, icon, joined, paragraph
from .theme import tone_class
from .tracks import Track


def card(shown: Card) -> Markup:
    """A section whose edge has the colour of its mark."""
    content = [element("div", lines(shown.lines, shown.mark))]
    if shown.aside:
        content.append(element("div", lines(shown.aside)))
    css = "edged"
    if shown.mark:
        css += f" {tone_class(shown.mark)}"
    return element("section", *content, id=shown.name, css=css)


def lines(shown: Iterable[Line], mark: str = "") -> Markup:
    """A role is the name of a class in the style sheet."""
    elements = []
    for role, text in shown:
        if role == Role.CAPTION:
            elements.append(element("h2", text))
        elif role == Role.VERDICT:
            elements.append(element("p", icon(mark), text, css=role))
        else:
            elements.append(paragraph(text, role))
    return joined(*elements)


def tag(mark: str, word: str) -> Markup:
    """Without a word, nothing."""
    if not word:
        return Markup()
    return element("p", icon(mark), word, css=f"tag {tone_class(mark)}")


def changes(notes: list[str]) -> Markup:
    """Without any, nothing."""
    if not notes:
        return Markup()
    return element("section", element("h2", tr("Changes to this record")), *map(paragraph, notes), id="changes")


def sites(reading: AppReading, tracks: Mapping[str, Track]) -> Markup:
    """Each site's typical beat, as a link to its recording. `tracks` are by recording id."""
    if not reading.sites:
        return Markup()
    numbers = {each.recording_id: number for number, each in enumerate(reading.recordings)}
    tiles = []
    for site in reading.sites:
        if site.recording_id:
            tiles.append(_recorded_site(site, numbers[site.recording_id], tracks.get(site.recording_id)))
        else:
            tiles.append(element("a", paragraph(site.name, "strong"), paragraph(site.finding, "muted beat")))
    return element("nav", *tiles, aria_label=tr("Recordings"))


def _recorded_site(site: SiteTile, number: int, track: Track | None) -> Markup:
    beat = paragraph(tr("No clear beats"), "muted beat")
    if track and track.beat:
        beat = typical_beat_figure(track.beat)
    name = paragraph(site.name, "strong")
    return element("a", name, beat, tag(site.mark, site.word), paragraph(site.finding, "muted"), href=f"#r{number}")


def facts(reading: AppReading) -> Markup:
    """The rate, the rhythm and the like, as a list of terms."""
    rows = [element("div", element("dt", name), element("dd", value)) for name, value in reading.facts]
    return element("section", element("dl", *rows), paragraph(reading.footnote, "muted"), id="facts")
