"""The rules of docs/advice.md, on results made by hand."""

import json
from dataclasses import replace

import made_up
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pcg_desktop as pcg
from pcg_desktop.analysis.exam_result import ADVICE
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.result import SITES, Evidence, ExtraSound, analysis_from_dict
from pcg_desktop.assessment import wording
from pcg_desktop.assessment.history import HISTORY

CLEAN = replace(
    made_up.NORMAL,
    rhythm="regular",
    irregular_rhythm=False,
    beats_judged=25,
    evidence=Evidence(phase_support=0.88, high_rise_db=0.3, fibrillation=-5),
)
GATED = replace(CLEAN, quality=replace(CLEAN.quality, faults=("noise gate",)))
FIBRILLATING = replace(
    CLEAN, rhythm="irregularly irregular", irregular_rhythm=True, evidence=replace(CLEAN.evidence, fibrillation=3)
)


def murmur(timing="holo", phase="systole", loudness="soft", probability=0.98, high_rise_db=1, **fields):
    result = made_up.murmur(phase, timing, base=CLEAN)
    findings = (replace(result.murmur.findings[0], loudness=loudness),)
    return replace(
        result,
        probability_abnormal=probability,
        borderline=probability < 0.5,
        murmur=replace(result.murmur, probability=probability, findings=findings),
        evidence=replace(CLEAN.evidence, high_rise_db=high_rise_db),
        **fields,
    )


DOUBTFUL, SOFT = murmur(probability=0.45), murmur("mid")


def exam(*repeats, age=None, history=(), base=CLEAN, **at_sites):
    takes = [*(dict.fromkeys(SITES, base) | at_sites).items(), *repeats]
    return pcg.summarize_exam([at_age(replace(result, site=site), age) for site, result in takes], history)


def test_a_clean_exam_needs_nothing_and_is_green():
    summary = exam(age=30)
    assert (summary.assessment.advice, summary.outcome, summary.assessment.reasons) == ("none", "normal", ())
    assert summary.assessment.probability_murmur < 0.1


def test_a_lone_doubtful_take_asks_for_its_site_and_a_clean_repeat_settles_it():
    asked = exam(pulmonic=DOUBTFUL).assessment
    assert (asked.advice, asked.record_again_at, asked.murmurs) == ("record again", ("pulmonic",), ())
    settled = exam(("pulmonic", CLEAN), pulmonic=DOUBTFUL)
    assert (settled.assessment.advice, settled.verdict, settled.murmur.status) == ("none", "abnormal", "absent")
    assert "not confirmed" in wording.headline(settled)
    assert {settled.outcome_of(each) for each in settled.recordings} == {"normal", "not confirmed"}


def test_premature_beats_at_most_sites_are_referred_for_an_ecg_and_at_one_are_not():
    early = replace(CLEAN, rhythm="premature beats", irregular_rhythm=True)
    assert exam(mitral=early).assessment.advice == "none"
    referred = exam(base=early, mitral=CLEAN).assessment
    assert (referred.advice, referred.tests) == ("refer", ("ECG",))
    assert exam(base=early, age=6).assessment.advice == "none"


def test_a_doubtful_take_that_repeats_is_confirmed():
    assert exam(("pulmonic", DOUBTFUL), pulmonic=DOUBTFUL).assessment.advice == "refer"


def test_a_clear_finding_is_never_outvoted():
    summary = exam(*5 * [("mitral", CLEAN)], mitral=murmur())
    assert summary.assessment.advice == "refer" and summary.assessment.probability_murmur >= 0.98


@pytest.mark.parametrize("poor", [made_up.NOISE, GATED])
def test_a_poor_signal_asks_for_its_site_until_a_clean_repeat(poor):
    assert exam(aortic=poor).assessment.record_again_at == ("aortic",)
    assert exam(("aortic", poor), aortic=poor).assessment.advice == "record again"
    assert exam(("aortic", CLEAN), aortic=poor).assessment.advice == "none"


def test_usable_but_weak_recordings_ask_for_one_repeat_only():
    weak = replace(
        CLEAN, quality=replace(CLEAN.quality, score=0.55), evidence=replace(CLEAN.evidence, phase_support=0.62)
    )
    (site,) = exam(base=weak).assessment.record_again_at
    assert exam((site, weak), base=weak).assessment.advice == "none"


def test_one_short_clean_recording_is_not_called_a_poor_signal():
    assert pcg.summarize_exam([replace(CLEAN, site="mitral", beats_judged=6)]).assessment.advice == "none"


def test_a_normal_take_that_came_close_to_a_murmur_is_asked_for_once():
    close = replace(CLEAN, murmur=replace(CLEAN.murmur, probability=0.12))
    assert exam(aortic=close).assessment.record_again_at == ("aortic",)
    assert exam(("aortic", close), aortic=close).assessment.advice == "none"


def test_no_repeat_makes_up_for_a_recording_that_was_not_analysed():
    assert exam(("aortic", replace(made_up.NOISE, model=""))).assessment.advice == "record again"


@pytest.mark.parametrize(
    ("findings", "age", "advice", "reason"),
    [
        ({"mitral": SOFT}, 6, "listen again", "soft systolic murmur with no worrying feature"),
        ({"aortic": SOFT}, 40, "listen again", "soft systolic murmur with no worrying feature"),
        ({"mitral": SOFT}, 0.02, "refer", "murmur in a newborn"),
        ({"aortic": SOFT}, 80, "refer", "murmur over the age of 75"),
        ({"mitral": murmur()}, 6, "refer", "holosystolic murmur"),
        ({"mitral": murmur("late")}, 40, "refer", "late-systolic murmur"),
        ({"aortic": murmur("early", "diastole")}, None, "refer", "diastolic murmur"),
        ({"aortic": murmur("mid", loudness="loud")}, 40, "refer", "loud murmur"),
        ({"aortic": murmur("mid", high_rise_db=10)}, 6, "refer", "harsh murmur"),
        ({"aortic": SOFT, "carotid": SOFT}, 60, "refer", "radiating murmur"),
    ],
)
def test_a_murmur_is_advised_by_its_features_and_the_age(findings, age, advice, reason):
    assessment = exam(age=age, **findings).assessment
    assert (assessment.advice, assessment.reasons[0]) == (advice, reason)
    assert ("echocardiogram" in assessment.tests) == (advice == "refer")


def test_a_diastolic_murmur_at_one_site_is_not_outvoted_by_soft_systolic_ones():
    both = replace(SOFT.murmur, findings=SOFT.murmur.findings + murmur("early", "diastole").murmur.findings)
    assessment = exam(age=40, base=SOFT, aortic=replace(SOFT, murmur=both)).assessment
    assert (assessment.advice, assessment.reasons) == ("refer", ("possible diastolic murmur",))


def test_a_click_turns_a_soft_murmur_into_a_referral():
    click = ExtraSound(kind="click", probability=0.95, delay_ms=60, times_s=(1.0,))
    assert "murmur with a click" in exam(age=9, aortic=replace(SOFT, extra_sounds=(click,))).assessment.reasons


def test_one_regurgitation_is_one_murmur_and_is_named():
    loudest = murmur("early", "diastole", sounds_most_like="AR")
    others = {
        "mitral": murmur("mid", "diastole", probability=0.7),
        "pulmonic": murmur("holo", "diastole", probability=0.8),
    }
    summary = exam(age=60, aortic=loudest, **others)
    (heard,) = summary.assessment.murmurs
    assert (heard.phase, heard.timing, heard.loudest_site, len(heard.sites)) == ("diastole", "early", "aortic", 3)
    assert (len(summary.findings), summary.assessment.differential[0], summary.sounds_most_like) == (1, "AR", "AR")


@pytest.mark.parametrize(
    ("site", "heard", "age", "first"),
    [
        ("tricuspid", murmur(), 6, "VSD"),
        ("tricuspid", murmur(), 60, "MR"),
        ("mitral", murmur(sounds_most_like="MR"), 1, "VSD"),
        ("pulmonic", murmur("mid", loudness="loud"), 6, "PS"),
        ("aortic", murmur("mid", loudness="loud"), 70, "AS"),
        ("tricuspid", SOFT, 6, "flow murmur"),
        ("pulmonic", replace(murmur(), murmur=replace(murmur().murmur, continuous=True)), 1, "PDA"),
    ],
)
def test_the_differential_fits_the_age_and_the_site(site, heard, age, first):
    summary = exam(age=age, **{site: heard})
    assert summary.assessment.differential[0] == first
    assert {each.sounds_most_like for each in (summary, *summary.recordings)} <= {None, first}


@pytest.mark.parametrize(
    ("bpm", "age", "for_age", "advice", "outcome"),
    [
        (135, 76, "fast", "refer", "unusual rate"),
        (108, 40, "fast", "none", "unusual rate"),
        (135, 0.5, "usual", "none", "normal"),
        (65, 0.5, "slow", "refer", "unusual rate"),
        (135, None, None, "none", "normal"),
        (200, None, "fast", "none", "unusual rate"),
        (240, None, "fast", "refer urgently", "unusual rate"),
        (30, 50, "slow", "refer urgently", "unusual rate"),
    ],
)
def test_the_rate_is_judged_for_the_age(bpm, age, for_age, advice, outcome):
    summary = exam(age=age, base=replace(CLEAN, heart_rate_bpm=bpm))
    assert (summary.recordings[0].rate_for_age, summary.recordings[0].outcome) == (for_age, outcome)
    assert (summary.verdict, summary.assessment.advice, summary.outcome) == ("normal", advice, outcome)


def test_fibrillation_is_judged_over_the_whole_exam():
    summary = exam(base=FIBRILLATING, mitral=CLEAN)
    assert (summary.assessment.advice, summary.assessment.tests, summary.outcome) == ("refer", ("ECG",), "irregular")
    assert wording.headline(summary) == "Irregularly irregular rhythm: take an ECG"
    assert exam(mitral=FIBRILLATING).assessment.rhythm == "regular"


def test_a_long_pause_is_told_with_its_length():
    paused = replace(CLEAN, rhythm="pauses", irregular_rhythm=True, longest_pause_s=3.2)
    assert wording.headline(exam(mitral=paused)) == "Pause of 3.2 s: take an ECG"


def test_history_raises_the_advice():
    assert exam(aortic=SOFT, age=50, history=["Breathless"]).assessment.advice == "refer"
    assert exam(aortic=SOFT, age=50, history=["fainting-on-exertion"]).assessment.advice == "refer urgently"
    assert exam(history=["blue"]).assessment.advice == "refer urgently"
    assert exam(history=["chest pain"]).outcome == "caution"
    with pytest.raises(ValueError, match="cough"):
        exam(history=["cough"])


RESULTS = [CLEAN, GATED, FIBRILLATING, DOUBTFUL, SOFT, murmur(), made_up.NOISE, made_up.with_s3(CLEAN, None)]
RESULTS += [replace(CLEAN, heart_rate_bpm=140), replace(CLEAN, rhythm="premature beats", irregular_rhythm=True)]


@given(
    st.lists(st.tuples(st.sampled_from([*SITES, None]), st.sampled_from(RESULTS)), max_size=7),
    st.sampled_from([None, 0.01, 6, 50, 80]),
    st.lists(st.sampled_from(HISTORY), max_size=3),
)
def test_any_exam_keeps_the_promises(takes, age, history):
    results = [at_age(replace(result, site=site), age) for site, result in takes]
    plain, summary = pcg.summarize_exam(results), pcg.summarize_exam(results, history)
    assessment = summary.assessment
    assert ADVICE.index(assessment.advice) >= ADVICE.index(plain.assessment.advice)
    assert pcg.summarize_exam(results[::-1], history).assessment.advice == assessment.advice
    assert len({each.phase for each in assessment.murmurs}) == len(assessment.murmurs)
    assert summary.outcome != "normal" or assessment.advice == "none"
    assert assessment.advice == "none" or assessment.reasons
    assert "innocent" not in json.dumps(summary.to_dict(), allow_nan=False) + wording.headline(summary)
    assert wording.heard(summary) and wording.why(summary)
    assert [analysis_from_dict(each.to_dict()) for each in results] == results
