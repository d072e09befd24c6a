"""One recording on the page: its words, plots and sound that need no script, and the player that replaces them."""

from collections.abc import Iterable

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.result import Analysis
from pcg_desktop.assessment.advice_wording import warnings_of
from pcg_desktop.audio.playback.listening_filters import BAND_NAMES
from pcg_desktop.clinic.beat_parts import PART_NAMES, WHOLE_BEAT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports import record_wording
from pcg_desktop.records.entities import Recording

from .figures import strip_figure
from .markup import Markup, element, icon, joined, paragraph
from .theme import tone_class
from .tracks import Track

_NARROW_PIXELS, _WIDE_PIXELS = 310, 700


def recording_section(index: int, source: Recording, result: Analysis, summary: Exam, track: Track | None) -> Markup:
    outcome, is_judged = summary.outcome_of(result), bool(result.model)
    missing = tr("The audio file is missing or damaged, so it cannot be played. This is its stored result.")
    return element(
        "section",
        element(
            "div",
            element("h3", record_wording.place_words(source)),
            element("p", icon(outcome), titled(outcome), css=f"tag {tone_class(outcome)}"),
            css="line",
        ),
        paragraph(record_wording.finding_words(result, summary), "finding"),
        joined(_still(track), _player(index, track)) if track else paragraph(missing * is_judged, "caution"),
        *map(paragraph, record_wording.recording_lines(result, summary) if is_judged else ()),
        paragraph(recording_wording.corrections_line(result), "strong"),
        paragraph(" ".join(warnings_of(result, summary)), "strong"),
        paragraph(record_wording.recording_facts(source, result, summary), "muted"),
        id=f"r{index}",
        css="recording",
    )


def _still(track: Track) -> Markup:
    """Shown until the script has made the player, and so for good in a preview that runs none."""
    sounds = {tr("As recorded, for headphones"): track.sound_url, tr("Pitch raised, for a speaker"): track.raised_url}
    players = (
        element(
            "div", paragraph(name, "muted"), element("audio", src=url, controls="", preload="metadata", aria_label=name)
        )
        for name, url in sounds.items()
        if url
    )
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
    excerpt = tr(
        "This page holds {start:.0f}–{end:.0f} s of a recording of {whole:.0f} s. The app judged all of it.",
        start=track.start_s,
        end=track.end_s,
        whole=track.whole_s,
    )
    player = element(
        "div",
        controls,
        element("div", plots, element("div", css="cursor"), css="plots"),
        element(
            "div", element("canvas", aria_hidden="true"), position, element("output", aria_live="off"), css="overview"
        ),
        css="player",
        data_track=index,
        hidden="",
    )
    return joined(player, paragraph(excerpt if track.is_excerpt else "", "caution"))


def _choice(name: str, title: str, options: Iterable[tuple[str, str]]) -> Markup:
    listed = (element("option", text, value=value) for value, text in options)
    return element("select", *listed, name=name, aria_label=title, title=title, autocomplete="off")


def _switch(name: str, text: str, title: str) -> Markup:
    return element("label", element("input", type="checkbox", name=name, autocomplete="off"), text, title=title)
