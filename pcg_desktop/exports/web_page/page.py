"""Assembles the shared page: one self-contained HTML file, whose security policy forbids any request."""

import json
from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from pcg_desktop.analysis.result import DISCLAIMER
from pcg_desktop.audio.playback.listening_filters import BANDS_HZ, FADE_S, PITCH_SHIFT_HZ
from pcg_desktop.common.bundled import bundled
from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.translation import tr
from pcg_desktop.exports.beat_strip import MURMUR_LEGEND, NOISY_LABELS, PHASE_LABELS, ROW_NAMES
from pcg_desktop.exports.document.describe import describe
from pcg_desktop.exports.document.parts import AppReading, Document, Heading
from pcg_desktop.exports.earlier_visits import NO_BACKGROUND
from pcg_desktop.records.background import Background
from pcg_desktop.records.entities import ExamRecord

from . import summary_sections
from .markup import Markup, element, paragraph
from .recording_section import recording_section
from .theme import style_sheet
from .tracks import SOUND_RATE, Track, tracks_of

_SCRIPTS = ("sound.js", "plots.js", "player.js")
_WITH_SCRIPTS = tr("Use headphones, or turn on Raise pitch. Click or tap a plot to move the cursor; drag it to scroll.")
_WITHOUT_SCRIPTS = tr("Open this file in a web browser to filter the sounds and scroll through the plots.")


def write_page(exam: ExamRecord, heading: Heading, path: Path, background: Background = NO_BACKGROUND) -> None:
    """Writes the exam as a web page. To leave out the identity, pass `without_identity(exam)` and its heading."""
    title = tr("Heart sounds")
    if exam.patient:
        title = f"{title} · {heading.name}"
    page = _page(title, describe(exam, heading, background), tracks_of(exam))
    write_whole(path, page.encode(errors="replace"))


def _page(title: str, document: Document, tracks: Mapping[str, Track]) -> str:
    """`tracks` are by recording id. The page numbers them instead, since an id could link it to the records."""
    assets = bundled("resources") / "share"
    script = '"use strict";\n' + "".join((assets / name).read_text("utf-8") for name in _SCRIPTS)
    numbered = {}
    for index, recording in enumerate(document.reading.recordings):
        if recording.recording_id in tracks:
            numbered[index] = tracks[recording.recording_id]
    main = element(
        "main",
        *map(summary_sections.card, document.cards),
        _app_box(document.reading, tracks),
        summary_sections.changes(document.changes),
    )
    body = element(
        "body",
        _header(document),
        main,
        element("footer", paragraph(f"PCG Desktop · {tr(DISCLAIMER)}", "muted")),
        element("script", _data(numbered), type="application/json", id="data"),
        element("script", Markup(script)),
    )
    return f"<!doctype html>\n{element('html', _head(title, script), body)}\n"


def _head(title: str, script: str) -> Markup:
    style = style_sheet()
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:; "
        "media-src data:; font-src data:; base-uri 'none'; form-action 'none'"
    )
    return element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", http_equiv="Content-Security-Policy", content=policy),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("link", rel="icon", href="data:,"),  # or a browser asks the server for one
        element("title", title),
        element("style", Markup(style)),
    )


def _header(document: Document) -> Markup:
    heading = document.heading
    clinician = ""
    if document.clinician:
        clinician = tr("Clinician: {name}", name=document.clinician)
    return element(
        "header",
        element("h2", tr("Heart sounds for a second opinion")),
        element("h1", element("bdi", heading.name)),
        paragraph(heading.facts),
        paragraph(clinician, "muted"),
        paragraph(heading.status, "strong"),
    )


def _app_box(reading: AppReading, tracks: Mapping[str, Track]) -> Markup:
    content = [
        summary_sections.card(reading.opinion),
        summary_sections.sites(reading, tracks),
        summary_sections.facts(reading),
    ]
    if tracks:
        content.append(paragraph(_WITH_SCRIPTS, "muted with-scripts"))
        content.append(paragraph(_WITHOUT_SCRIPTS, "muted without-scripts"))
    for index, recording in enumerate(reading.recordings):
        content.append(recording_section(index, recording, tracks.get(recording.recording_id)))
    return element("div", *content, id="app")


def _data(tracks: Mapping[int, Track]) -> Markup:
    data = {
        "rate": SOUND_RATE,
        "bands": BANDS_HZ,
        "pitchShift": PITCH_SHIFT_HZ,
        "fade": FADE_S,
        "names": PHASE_LABELS | {"murmur": [MURMUR_LEGEND], "noisy": NOISY_LABELS},
        "rows": ROW_NAMES,
        "tracks": {index: track.packed for index, track in tracks.items()},
    }
    return Markup(json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"))


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
