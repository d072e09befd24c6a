"""What holds for any findings, age and history: on the screen, in the PDF and on the shared page alike."""

import html
import json
import random
import re
from dataclasses import replace
from functools import cache

import exported_exam
import pytest
from made_up_exams import CLEAN, CLEAR_FINDINGS, PULSES, SOFT, exam, random_case
from PySide6.QtWidgets import QLabel, QPushButton
from user_actions import pdf_text

import pcg_desktop as pcg
from pcg_desktop.analysis.exam_result import ADVICE, WITHIN
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.result import SITES, analysis_from_dict
from pcg_desktop.assessment import advice_wording
from pcg_desktop.assessment.history import HISTORY, history_items
from pcg_desktop.exports import record_wording
from pcg_desktop.exports.web_page.page import write_page
from pcg_desktop.records.entities import Echo
from pcg_desktop.ui.recording.finding_card import FindingCard
from pcg_desktop.ui.report.document import write_report
from pcg_desktop.ui.report.heading import heading_of
from pcg_desktop.ui.summary.advice_card import AdviceCard

CASES = [random_case(random.Random(seed)) for seed in range(600)]
ASKS = r"again|\brefer|consider|\bcheck|listen yourself|measure the|turn off|lower the|\bECG|take an|look for"
ABNORMAL = (
    r"abnormal|murmur|irregular|premature|pause|\bfast|\bslow|snap|click|S3|S4|caution|borderline|spoiled|unusual"
)
# What a green exam may say with those words.
HARMLESS = (
    r"nothing abnormal|probability of abnormal|no murmur|\(S3\), common at this age|"
    r"\(S3\), \d+ ms after S2\. Common in the young|S3 \d+ ms after S2; common under"
)


def alarms(text):
    return re.findall(f".{{0,40}}(?:{ASKS}|{ABNORMAL}).{{0,20}}", re.sub(HARMLESS, "", text, flags=re.I), re.I)


def weight(results, history):
    assessment = pcg.summarize_exam(results, history).assessment
    return ADVICE.index(assessment.advice), WITHIN.index(assessment.within)


def test_the_cases_reach_every_advice_and_many_hard_won_greens():
    exams = [pcg.summarize_exam(results, history) for results, _, history in CASES]
    assert {each.assessment.advice for each in exams} == set(ADVICE)
    assert sum(each.outcome == "normal" and "not confirmed" in each.outcomes for each in exams) > 20


def test_a_symptom_never_lowers_the_advice_or_puts_it_off():
    for results, _, history in CASES[:200]:
        before = weight(results, history)
        for item in HISTORY:
            assert weight(results, [*history, item]) >= before, (item, results, history)


def test_pregnancy_alone_changes_no_advice():
    for age in (None, 16, 30):
        for base in (CLEAN, SOFT):
            without, pregnant = (exam(age=age, base=base, history=each).assessment for each in ([], ["pregnant"]))
            assert replace(pregnant, history=()) == without


def test_a_clear_finding_never_lowers_the_advice_or_puts_it_off():
    rng = random.Random(0)
    asked, answered = (ADVICE.index("record again"), 0), (ADVICE.index("listen again"), 0)
    for results, age, history in CASES:
        before, site = weight(results, history), rng.choice(SITES)
        no_pulse = {"heart_rate_bpm": None, "rhythm": None, "irregular_rhythm": None}
        after = weight([*results, at_age(replace(rng.choice(CLEAR_FINDINGS), site=site, **no_pulse), age)], history)
        assert after >= before or (before, after) == (asked, answered), (results, history)
        for at in [at for at, each in enumerate(results) if each.outcome == "normal"][:1]:
            odd = at_age(replace(results[at], **rng.choice(PULSES)), age)
            assert weight([*results[:at], odd, *results[at + 1 :]], history) >= before, (odd, results, history)


def test_the_result_is_plain_data_whatever_the_order():
    for results, _, history in CASES[:200]:
        summary = pcg.summarize_exam(results, history)
        assert weight(results[::-1], history) == weight(results, history)
        assert "innocent" not in json.dumps(summary.to_dict(), allow_nan=False) + advice_wording.headline(summary)
        assert [analysis_from_dict(each.to_dict()) for each in results] == results


def test_the_headline_the_reasons_the_rows_and_the_sites_agree():
    for results, _, history in CASES:
        summary = pcg.summarize_exam(results, history)
        told, headline = summary.assessment, advice_wording.headline(summary)
        rows, reasons = dict(record_wording.also_heard(summary)), "; ".join(told.reasons)
        outcomes = set(summary.outcomes)
        agreements = {
            "time": bool(told.within) == (told.advice == "refer urgently") and (told.within or "") in headline,
            "referral": told.advice.startswith("refer") == told.action.startswith(("refer", "take an ECG")),
            "tests": not told.advice.startswith("refer") or all(each in told.action for each in told.tests),
            "repeat": told.within == "today" or ("record" in told.action) >= bool(told.record_again_at),
            "action": bool(told.action and told.reasons) == (summary.outcome != "normal"),
            "history": all(item.split()[0] in reasons for item in told.history if item != "pregnant"),
            "green": summary.outcome != "normal" or outcomes <= {"normal", "not confirmed", "inconclusive"},
            "red": "abnormal" not in outcomes or summary.outcome == "abnormal",
            "some site": summary.outcome != "abnormal" or outcomes & {"abnormal", "borderline"},
            "asked site": all(
                any(each.site == site and summary.outcome_of(each) != "normal" for each in results)
                for site in told.record_again_at
            ),
            "rate": not ("heart rate" in reasons or "unusual rate" in outcomes) or "usual" not in rows["Heart rate"],
            "same rate": all(bpm in rows["Heart rate"] for bpm in re.findall(r"(\d+) bpm", reasons)),
            "rhythm": bool(re.search("irregular|pause|premature", reasons))
            == bool(re.search("rregular|Pause|Premature", rows["Rhythm"])),
            "rhythm's site": "irregular" not in outcomes or rows["Rhythm"] != "Regular",
            "murmur": not (told.murmurs and "No murmur" in summary.explanation),
            "diastole": "diastolic" not in reasons or "No murmur" not in rows.get("Diastole", ""),
            "soft": "soft" not in headline.lower() or re.search("soft|faint murmur", summary.explanation),
            "innocent": not ("no worrying feature" in reasons and summary.outcome == "abnormal"),
            "one murmur a phase": len({each.phase for each in told.murmurs}) == len(told.murmurs),
        }
        assert all(agreements.values()), (
            [name for name in agreements if not agreements[name]],
            headline,
            reasons,
            rows,
        )


@cache
def greens():
    """The green exams, those with the most takes set aside first."""
    exams = [pcg.summarize_exam(results, history) for results, _, history in CASES]
    green = [each for each in exams if each.outcome == "normal" and not each.missing_sites]
    return sorted(green, key=lambda each: -len(each.recordings))


def shown(widget):
    parts = [each for kind in (QLabel, QPushButton) for each in widget.findChildren(kind)]
    return " ".join(each.text() for each in parts if each.isVisibleTo(widget))


def test_no_line_of_a_green_screen_asks_for_anything_or_names_anything_abnormal(qtbot):
    advice, finding = AdviceCard(lambda _: None, lambda: None), FindingCard()
    for summary in greens():
        advice.show_advice(summary, leads=True)
        advice.offer_sites(summary.assessment.record_again_at)
        lines = [shown(advice), *dict(record_wording.summary_rows(summary)).values()]
        for result in summary.recordings:
            finding.set_analysis(result, summary, is_alone=False, is_known_ill=False)
            lines.append(shown(finding))
        assert not alarms(" ".join(lines))


def as_record(summary, tmp_path):
    """Without its sound, since only the words are read."""
    takes = [(each.site, each) for each in summary.recordings]
    age, history = summary.assessment.age_years, history_items(summary.assessment.history)
    return exported_exam.exam_with(takes, tmp_path / "none.wav", None, given_age_years=age, history=history)


def report_text(record, tmp_path):
    write_report(record, tmp_path / "a.pdf")
    return pdf_text(tmp_path / "a.pdf")


def page_text(record, tmp_path):
    write_page(record, heading_of(record), tmp_path / "a.html")
    body = re.search("(?s)<main>(.*)</main>", (tmp_path / "a.html").read_text("utf-8"))[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


@pytest.mark.parametrize(("text_of", "count"), [(report_text, 6), (page_text, 30)])
def test_the_pdf_and_the_page_keep_green_clean_and_carry_the_whole_advice(qapp, tmp_path, text_of, count):
    for summary in greens()[:count]:
        assert not alarms(text_of(as_record(summary, tmp_path), tmp_path))
    for results, _, history in [each for each in CASES if each[2]][: count // 2]:
        record = as_record(pcg.summarize_exam(results, history), tmp_path)
        text = text_of(record, tmp_path)
        assert advice_wording.headline(record.summary()) in text and alarms(text)


def test_an_abnormal_echocardiogram_leads_the_page_and_takes_the_green_away(qapp, tmp_path):
    record = replace(as_record(greens()[0], tmp_path), echo=Echo("abnormal", notes="Severe stenosis"))
    assert page_text(record, tmp_path).startswith("Echocardiogram: abnormal Severe stenosis")
    assert record_wording.opinion_of(record).is_uncoloured
