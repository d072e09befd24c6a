"""The top of the page: the clinician's conclusion, the app's opinion, the typical beats and what else was heard."""

from collections.abc import Mapping

from pcg_desktop.clinic.conclusions import conclusion_line, echo_line, objections, record_notes
from pcg_desktop.common.palette import LIGHT
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.exports import record_wording
from pcg_desktop.records.entities import Echo, ExamRecord

from .figures import typical_beat_figure
from .markup import Markup, element, icon, joined, paragraph
from .theme import tone_class
from .tracks import Track


def conclusion(exam: ExamRecord, plan: str) -> Markup:
    own, (shape, _) = exam.conclusion, record_wording.conclusion_mark(exam, LIGHT)
    section = element(
        "section",
        element("h2", record_wording.CONCLUSION_TITLE),
        element("p", icon(shape), conclusion_line(own), css="verdict")
        if own.finding
        else paragraph(tr("None recorded"), "strong"),
        paragraph(plan, "strong"),
        paragraph(own.notes, "notes"),
        paragraph(own.clinician and tr("Clinician: {name}", name=own.clinician), "muted"),
        paragraph(" ".join(objections(exam)), "caution"),
        *map(paragraph, record_notes(exam)),
        id="conclusion",
        css=f"edged {tone_class('conclusion')}" if own.finding else "edged",
    )
    return joined(_echo(exam.echo), section)


def _echo(echo: Echo) -> Markup:
    """It leads the page, since it is what is known best."""
    if not echo.result:
        return Markup()
    result = element("p", icon(echo.result), echo_line(echo), css="verdict")
    return element("section", result, paragraph(echo.notes, "notes"), id="echo", css=f"edged {tone_class(echo.result)}")


def opinion(exam: ExamRecord) -> Markup:
    told = record_wording.opinion_of(exam)
    findings = element(
        "div",
        element("h2", record_wording.OPINION_TITLE),
        element("p", icon(told.outcome), told.headline, css="verdict"),
        paragraph(told.heard, "heard"),
        paragraph(told.why, "muted"),
        paragraph(told.gaps, "strong"),
        paragraph(told.warnings, "caution"),
    )
    heading, typical, less_often = told.causes or ("", "", "")
    causes = element("div", element("h2", heading), paragraph(typical, "strong"), paragraph(less_often, "muted"))
    css = "edged" if told.is_uncoloured else f"edged {tone_class(told.outcome)}"
    return element("section", findings, causes if told.causes else "", id="opinion", css=css)


def sites(exam: ExamRecord, tracks: Mapping[str, Track]) -> Markup:
    """Each site's typical beat, as a link to its recording. `tracks` are by recording id."""
    numbers, cards = {each.id: at for at, (each, _) in enumerate(exam.counted())}, []
    for name, judged, outcome, finding in record_wording.site_summaries(exam):
        if not judged:
            cards.append(element("a", paragraph(name, "strong"), paragraph(finding, "muted beat")))
            continue
        beat = (track := tracks.get(judged[0].id)) and track.beat
        content = (
            paragraph(name, "strong"),
            typical_beat_figure(beat) if beat else paragraph(tr("No clear beats"), "muted beat"),
            element("p", icon(outcome), titled(outcome), css=f"tag {tone_class(outcome)}"),
            paragraph(finding, "muted"),
        )
        cards.append(element("a", *content, href=f"#r{numbers[judged[0].id]}"))
    return element("nav", *cards, aria_label=tr("Recordings")) if cards else Markup()


def facts(exam: ExamRecord) -> Markup:
    rows = record_wording.summary_rows(exam.summary())
    listed = element("dl", *(element("div", element("dt", name), element("dd", value)) for name, value in rows))
    return element("section", listed, paragraph(record_wording.discarded_line(exam), "muted"), id="facts")
