"""A few beats of each recording, with the app's words on it."""

from collections.abc import Mapping, Sequence
from functools import partial

from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.beat_strip import Strip
from pcg_desktop.exports.document.parts import RecordingPart, Role

from .pages import CAPTION, MM, SMALL, SMALL_PRINT, Column, Pages, Style
from .strips import paint_strip

_STRIP, _LEAST_STRIP = 55 * MM, 32 * MM
_ON_A_PAGE = 4  # recordings, if their strips can be made that short
_GAP = 3 * MM
_PADDING = 2.5 * MM
_WORD_SHARE = 0.2  # of the width, against the title's
_TITLE = Style(11, True)
_STRONG = Style(8.5, True)
_MISSING = tr("The audio file is missing or damaged, so it is not drawn. This is its stored result.")


def recording_pages(pages: Pages, recordings: Sequence[RecordingPart], strips: Mapping[str, Strip]) -> None:
    """A lone recording follows on the letter's own page if it fits there."""
    analysed = [each for each in recordings if each.is_analysed]
    for first in range(0, len(analysed), _ON_A_PAGE):
        group = analysed[first : first + _ON_A_PAGE]
        pages.skip(_GAP)
        words_height = pages.height_of(partial(_box, recordings=group, strips=strips, strip_height=0))
        if len(analysed) > 1:
            pages.new_page()
        else:
            pages.need(words_height + _LEAST_STRIP)
        strip_height = min((pages.room - words_height) / len(group), _STRIP)
        if strip_height < _LEAST_STRIP:  # they take more than one page anyway
            strip_height = _STRIP
        _box(pages, group, strips, strip_height)


def _box(pages: Pages, recordings: Sequence[RecordingPart], strips: Mapping[str, Strip], strip_height: float) -> None:
    with pages.card(padding=_PADDING):
        pages.paragraph(tr("The app’s reading of each recording"), CAPTION)
        for index, recording in enumerate(recordings):
            if index:
                pages.skip(_GAP)
            pages.need(pages.height_of(partial(_words, recording=recording)) + strip_height)
            _words(pages, recording)
            strip = strips.get(recording.recording_id)
            if strip:
                area = pages.take(strip_height)
                pages.mark(partial(paint_strip, area=area, strip=strip, with_entropy=pages.count > 1))
            else:
                pages.paragraph(_MISSING, _STRONG)


def _words(pages: Pages, recording: RecordingPart) -> None:
    title = Column(partial(pages.paragraph, f"{recording.place}: {recording.finding}", _TITLE))
    word_style = Style(10, True, LIGHT.outcomes[recording.mark])
    word = Column(partial(pages.paragraph, recording.word, word_style, recording.mark), _WORD_SHARE)
    pages.side_by_side([title, word])
    pages.paragraph(recording.small_print, SMALL_PRINT)
    pages.skip(0.6 * MM)
    for role, text in recording.lines:
        pages.paragraph(text, _STRONG if role == Role.STRONG else SMALL)
    pages.skip(1.2 * MM)
