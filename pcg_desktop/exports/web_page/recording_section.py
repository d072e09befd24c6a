"""One recording on the page: its words, plots and sound that need no script, and the player that replaces them."""

from collections.abc import Iterable

from pcg_desktop.audio.playback.listening_filters import BAND_NAMES
from pcg_desktop.clinic.beat_parts import PART_NAMES, WHOLE_BEAT
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.document.parts import RecordingPart

from .figures import strip_figure
from .markup import Markup, element, icon, joined, paragraph
from .summary_sections import lines, tag
from .tracks import Track

_NARROW_PIXELS, _WIDE_PIXELS = 310, 700
_MISSING = tr("The audio file is missing or damaged, so it cannot be played. This is its stored result.")


def recording_section(index: int, recording: RecordingPart, track: Track | None) -> Markup:
    """`index` numbers it on the page. Without a track, it has only its words."""
    sound = Markup()
    if track:
        sound = joined(_still(track), _player(index, track))
    elif recording.is_analysed:
        sound = paragraph(_MISSING, "caution")
    return element(
        "section",
        element("div", element("h3", recording.place), tag(recording.mark, recording.word), css="line"),
        paragraph(recording.finding, "finding"),
        sound,
        lines(recording.lines),
        paragraph(recording.small_print, "muted"),
        id=f"r{index}",
        css="recording",
    )


def _still(track: Track) -> Markup:
    """Shown until the script has made the player, and so for good in a preview that runs none."""
    sounds = {tr("As recorded, for headphones"): track.sound_url, tr("Pitch raised, for a speaker"): track.raised_url}
    players = []
    for name, url in sounds.items():
        if url:
            audio = element("audio", src=url, controls="", preload="metadata", aria_label=name)
            players.append(element("div", paragraph(name, "muted"), audio))
    return element(
        "div",
        strip_figure(track.narrow_strip, _NARROW_PIXELS, "narrow"),
        strip_figure(track.wide_strip, _WIDE_PIXELS, "wide"),
        element("div", *players, css="sounds"),
        css="still",
    )


def _player(index: int, track: Track) -> Markup:
    parts = [("", WHOLE_BEAT), *((part, PART_NAMES[part]) for part in track.packed["parts"])]
    controls = element(
        "div",
        element(
            "button",
            element("span", icon("play"), tr("Play")),
            element("span", icon("pause"), tr("Pause")),
            name="play",
        ),
        _choice("filter", tr("Listening filter"), BAND_NAMES.items()),
        _choice("part", tr("Part of the beat to play"), parts),
        _switch("pitch", tr("Raise pitch"), tr("Make heart sounds audible on small speakers")),
        _switch("loop", tr("Loop"), tr("Repeat the beats in view")),
        element(
            "span",
            element("button", "−", name="out", aria_label=tr("Zoom out"), title=tr("Zoom out")),
            element("button", "+", name="in", aria_label=tr("Zoom in"), title=tr("Zoom in")),
            css="zoom",
        ),
        css="controls",
    )
    plots = element("canvas", role="img", aria_label=tr("Waveform, spectrogram and Rényi marginal entropy"))
    position = element("input", type="range", name="position", step=0.01, value=0, aria_label=tr("Position"))
    overview = element("canvas", aria_hidden="true")
    player = element(
        "div",
        controls,
        element("div", plots, element("div", css="cursor"), css="plots"),
        element("div", overview, position, element("output", aria_live="off"), css="overview"),
        css="player",
        data_track=index,
        hidden="",
    )
    if not track.is_excerpt:
        return player
    excerpt = tr("This page holds {start:.0f}–{end:.0f} s of a recording of {whole:.0f} s. The app judged all of it.")
    words = excerpt.format(start=track.start_s, end=track.end_s, whole=track.whole_s)
    return joined(player, paragraph(words, "caution"))


def _choice(name: str, title: str, options: Iterable[tuple[str, str]]) -> Markup:
    listed = (element("option", text, value=value) for value, text in options)
    return element("select", *listed, name=name, aria_label=title, title=title, autocomplete="off")


def _switch(name: str, text: str, title: str) -> Markup:
    return element("label", element("input", type="checkbox", name=name, autocomplete="off"), text, title=title)
