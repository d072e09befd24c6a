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
from pcg_desktop.exports.beat_strip import NOISY_LABELS, PHASE_LABELS, ROW_NAMES
from pcg_desktop.exports.record_wording import Heading
from pcg_desktop.records.entities import ExamRecord

from . import summary_sections
from .markup import Markup, element, paragraph
from .recording_section import recording_section
from .theme import style_sheet
from .tracks import SOUND_RATE, Track, tracks_of

_SCRIPTS = ("sound.js", "plots.js", "player.js")


def write_page(exam: ExamRecord, heading: Heading, path: Path) -> None:
    """Writes the exam as a web page. To leave out the identity, pass `exam.without_identity()` and its heading."""
    write_whole(path, _page(exam, heading).encode(errors="replace"))


def _page(exam: ExamRecord, heading: Heading) -> str:
    assets, style = bundled("resources") / "share", style_sheet(exam)
    script = '"use strict";\n' + "".join((assets / name).read_text("utf-8") for name in _SCRIPTS)
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:; "
        "media-src data:; font-src data:; base-uri 'none'; form-action 'none'"
    )
    title, tracks, summary = tr("Heart sounds"), tracks_of(exam), exam.summary()
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", http_equiv="Content-Security-Policy", content=policy),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("link", rel="icon", href="data:,"),  # or a browser asks the server for one
        element("title", f"{title} · {heading.name}" if exam.patient else title),
        element("style", Markup(style)),
    )
    header = element(
        "header",
        element("h2", tr("Heart sounds for a second opinion")),
        element("h1", element("bdi", heading.name)),
        paragraph(heading.facts),
        paragraph(heading.status, "strong"),
    )
    advice = tr("Use headphones, or turn on Raise pitch. Click or tap a plot to move the cursor; drag it to scroll.")
    without_scripts = tr("Open this file in a web browser to filter the sounds and scroll through the plots.")
    main = element(
        "main",
        summary_sections.conclusion(exam, heading.plan),
        summary_sections.opinion(exam),
        summary_sections.sites(exam, tracks),
        summary_sections.facts(exam),
        paragraph(advice if tracks else "", "muted with-scripts"),
        paragraph(without_scripts if tracks else "", "muted without-scripts"),
        *(
            recording_section(index, each, result, summary, tracks.get(each.id))
            for index, (each, result) in enumerate(exam.counted())
        ),
    )
    numbered = {index: tracks[each.id] for index, (each, _) in enumerate(exam.counted()) if each.id in tracks}
    body = element(
        "body",
        header,
        main,
        element("footer", paragraph(f"PCG Desktop · {tr(DISCLAIMER)}", "muted")),
        element("script", _data(numbered), type="application/json", id="data"),
        element("script", Markup(script)),
    )
    return f"<!doctype html>\n{element('html', head, body)}\n"


def _data(tracks: Mapping[int, Track]) -> Markup:
    data = {
        "rate": SOUND_RATE,
        "bands": BANDS_HZ,
        "pitchShift": PITCH_SHIFT_HZ,
        "fade": FADE_S,
        "names": PHASE_LABELS | {"murmur": [f"— {tr('murmur')}"], "noisy": NOISY_LABELS},
        "rows": ROW_NAMES,
        "tracks": {index: track.packed for index, track in tracks.items()},
    }
    return Markup(json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"))


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
