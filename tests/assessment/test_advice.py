"""The rules of docs/advice.md, on results made by hand."""

from dataclasses import replace

import advice_manual
import made_up
import pytest
from made_up_exams import (
    CLEAN,
    CLOSE,
    DOUBTFUL,
    EARLY_BEATS,
    FIBRILLATING,
    GATED,
    SOFT,
    at_rate,
    exam,
    murmur,
    pausing,
    usual_rate,
    with_sound,
)

import pcg_desktop as pcg
from pcg_desktop.analysis.exam_result import ADVICE, WITHIN
from pcg_desktop.analysis.result import ValvePatterns
from pcg_desktop.assessment import advice_wording
from pcg_desktop.assessment import summary as summarizing
from pcg_desktop.assessment.rules import RULES
from pcg_desktop.assessment.takes import Takes
from pcg_desktop.exports.record_wording import also_heard, finding_words, recording_lines


def test_the_manual_holds_the_rules_and_limits_of_the_code():
    text = advice_manual.MANUAL.read_text("utf-8")
    assert text == advice_manual.up_to_date(text), "Run tests/support/advice_manual.py"


def test_the_rules_stand_weightiest_first_and_each_urgent_one_says_how_soon():
    weights = [(ADVICE.index(each.advice), WITHIN.index(each.within)) for each in RULES]
    assert weights == sorted(weights, reverse=True)
    assert all(bool(each.within) == (each.advice == "refer urgently") for each in RULES)


def test_a_clean_exam_needs_nothing_and_is_green():
    summary = exam(age=30)
    assert (summary.assessment.advice, summary.outcome, summary.assessment.reasons) == ("none", "normal", ())
    assert summary.assessment.probability_murmur < 0.1


def test_a_lone_doubtful_take_asks_for_its_site_and_a_clean_repeat_settles_it():
    asked = exam(pulmonic=DOUBTFUL).assessment
    assert (asked.advice, asked.record_again_at, asked.murmurs) == ("record again", ("pulmonic",), ())
    settled = exam(("pulmonic", CLEAN), pulmonic=DOUBTFUL)
    assert (settled.assessment.advice, settled.verdict, settled.murmur.status) == ("none", "abnormal", "absent")
    assert "not confirmed" in advice_wording.headline(settled)
    assert {settled.outcome_of(each) for each in settled.recordings} == {"normal", "not confirmed"}


def test_premature_beats_at_most_sites_are_referred_for_an_ecg_and_at_one_are_not():
    assert exam(mitral=EARLY_BEATS).assessment.advice == "none"
    referred = exam(base=EARLY_BEATS, mitral=CLEAN).assessment
    assert (referred.advice, referred.tests) == ("refer", ("ECG",))
    assert exam(base=EARLY_BEATS, age=6).assessment.advice == "none"


def test_two_borderline_takes_are_no_proof_and_their_adjectives_are_not_believed():
    summary = exam(("pulmonic", murmur(probability=0.44, high_rise_db=9)), age=7, pulmonic=DOUBTFUL)
    assert summary.assessment.advice == "listen again"
    assert summary.assessment.reasons == ("possible soft murmur at the pulmonic site",)
    assert [each.timing for each in summary.findings] == [None]
    assert "too faint to describe" in summary.explanation
    cards = {finding_words(each, summary) for each in summary.recordings if each.site == "pulmonic"}
    assert cards == {"Faint systolic murmur"}


def test_an_outweighed_take_is_not_worded_as_if_it_took_back_one_that_stands(monkeypatch):
    model = summarizing.bundled_exam_model()
    unimpressed = replace(model, worth_listening=model.confirmed)
    monkeypatch.setattr(summarizing, "bundled_exam_model", lambda: unimpressed)
    summary = exam(("mitral", CLEAN), age=7, aortic=murmur("mid", probability=0.55), mitral=DOUBTFUL)
    assert "A possible soft murmur at the aortic site" in summary.explanation
    assert "Apart from that, a doubtful take at the mitral site was not confirmed." in summary.explanation


@pytest.mark.parametrize("order", [1, -1])
def test_a_normal_take_does_not_cancel_one_that_was_shown_as_abnormal(order):
    first, second = (murmur("mid", probability=0.55), CLEAN)[::order]
    summary = exam(("aortic", second), age=7, aortic=first)
    assert summary.assessment.advice == "listen again"
    assert "the takes at the aortic site disagree" in summary.assessment.reasons


def test_a_take_counts_by_its_clean_beats():
    brief, long = (replace(CLEAN, beats_judged=beats) for beats in (4, 40))
    assert exam(("pulmonic", brief), pulmonic=DOUBTFUL).assessment.advice == "listen again"
    assert exam(("pulmonic", long), pulmonic=DOUBTFUL).assessment.advice == "none"


def test_no_repeat_is_asked_for_where_it_could_not_change_the_advice():
    referred = exam(age=7, mitral=murmur(), aortic=made_up.NOISE).assessment
    assert (referred.advice, referred.record_again_at) == ("refer", ())
    heard_at_length = exam(pulmonic=replace(DOUBTFUL, duration_s=30)).assessment
    assert (heard_at_length.advice, heard_at_length.record_again_at) == ("listen again", ())


def test_a_clear_finding_is_never_outvoted():
    summary = exam(*5 * [("mitral", CLEAN)], mitral=murmur())
    assert summary.assessment.advice == "refer" and summary.assessment.probability_murmur >= 0.98


@pytest.mark.parametrize("poor", [made_up.NOISE, GATED])
def test_a_poor_signal_asks_for_its_site_once_and_then_for_the_clinician_s_ear(poor):
    again = replace(poor, duration_s=9)
    assert exam(aortic=poor).assessment.record_again_at == ("aortic",)
    still = exam(("aortic", again), aortic=poor).assessment
    assert (still.advice, still.reasons) == ("listen again", ("poor signal at the aortic site",))
    assert exam(("aortic", CLEAN), aortic=poor).assessment.advice == "none"
    assert exam(("aortic", again), ("aortic", CLEAN), aortic=poor).assessment.advice == "none"


def test_a_remedy_is_not_a_demand_once_the_site_has_had_its_repeat():
    assert advice_wording.warnings(exam(aortic=made_up.NOISE)) == "Noise: record again."
    twice = exam(("aortic", made_up.NOISE), aortic=made_up.NOISE)
    assert advice_wording.warnings(twice) == "Noise: record again. A further take is up to you."


def test_usable_but_weak_recordings_ask_for_one_repeat_only():
    weak = replace(
        CLEAN, quality=replace(CLEAN.quality, score=0.55), evidence=replace(CLEAN.evidence, phase_support=0.62)
    )
    (site,) = exam(base=weak).assessment.record_again_at
    assert exam((site, weak), base=weak).assessment.advice == "listen again"


def test_one_short_clean_recording_is_not_called_a_poor_signal():
    assert pcg.summarize_exam([replace(CLEAN, site="mitral", beats_judged=6)]).assessment.advice == "none"


def test_a_normal_take_that_came_close_to_a_murmur_is_asked_for_once():
    assert exam(aortic=CLOSE).assessment.record_again_at == ("aortic",)
    assert exam(("aortic", CLOSE), aortic=CLOSE).assessment.advice == "none"


def test_no_repeat_makes_up_for_a_recording_that_was_not_analysed():
    assert exam(("aortic", replace(made_up.NOISE, model=""))).assessment.advice == "listen again"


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
    assert "murmur with a click" in exam(age=9, aortic=with_sound("click", SOFT)).assessment.reasons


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
        (65, 0.5, "slow", "refer urgently", "unusual rate"),
        (135, None, None, "none", "normal"),
        (200, None, "fast", "refer", "unusual rate"),
        (240, None, "fast", "refer urgently", "unusual rate"),
        (30, 50, "slow", "refer urgently", "unusual rate"),
    ],
)
def test_the_rate_is_judged_for_the_age(bpm, age, for_age, advice, outcome):
    summary = exam(age=age, base=replace(CLEAN, heart_rate_bpm=bpm))
    assert (summary.recordings[0].rate_for_age, summary.recordings[0].outcome) == (for_age, outcome)
    assert (summary.verdict, summary.assessment.advice, summary.outcome) == ("normal", advice, outcome)


@pytest.mark.parametrize("bpm", [116, 126, 135])
def test_a_nervous_child_s_rate_is_noted_and_stays_green_unless_there_is_a_symptom(bpm):
    summary = exam(age=8, base=at_rate(bpm))
    assert (summary.outcome, set(summary.outcomes), summary.assessment.rate_for_age) == ("normal", {"normal"}, "fast")
    assert summary.assessment.reasons == (f"slightly fast heart rate, {bpm} bpm",)
    assert "check the rate again at rest" in exam(age=8, base=at_rate(bpm), history=["fever"]).assessment.action
    assert exam(age=8, base=at_rate(136)).outcome == "unusual rate"


def test_fibrillation_is_judged_over_the_whole_exam():
    summary = exam(base=FIBRILLATING, mitral=CLEAN)
    assert (summary.assessment.advice, summary.assessment.tests, summary.outcome) == ("refer", ("ECG",), "irregular")
    assert advice_wording.headline(summary) == "Irregularly irregular rhythm: take an ECG"


def test_a_long_pause_is_told_with_its_length():
    assert advice_wording.headline(exam(mitral=pausing(3.2))) == "Pause of 3.2 s: take an ECG"


def patient(age, history, **at_sites):
    """At a rate that is usual for the age, unless a site's result has one of its own."""
    usual = {"heart_rate_bpm": usual_rate(age)}
    at_sites = {site: replace(each, **usual) if each.heart_rate_bpm == 72 else each for site, each in at_sites.items()}
    return exam(age=age, history=history, **{"base": replace(CLEAN, **usual)} | at_sites)


URGENT, HOLO, YOUNG_S3 = "refer urgently", murmur(), made_up.with_s3(CLEAN, 20)


@pytest.mark.parametrize(
    ("age", "history", "heard", "advice", "within", "words"),
    [
        (0.1, ["poor feeding"], {}, URGENT, "today", "oxygen saturation"),
        (0.1, ["fever"], {}, URGENT, "today", "Fever: refer urgently, today; measure the oxygen saturation"),
        (0.8, ["breathless"], {}, URGENT, "today", "oxygen saturation"),
        (0.8, ["poor feeding"], {}, "none", None, "look for the symptom’s cause"),
        (0.8, ["poor feeding"], {"mitral": SOFT}, URGENT, "today", "oxygen saturation"),
        (0.8, [], {"base": at_rate(215)}, URGENT, "today", "oxygen saturation"),
        (0.8, [], {"mitral": HOLO}, "refer", None, "oxygen saturation"),
        (None, ["poor feeding"], {"mitral": SOFT}, URGENT, "2 weeks", "oxygen saturation"),
        (60, ["syncope"], {"base": at_rate(35)}, URGENT, "today", "Fainting on exertion with slow heart rate, 35 bpm"),
        (60, ["palpitations"], {"mitral": at_rate(190)}, URGENT, "today", "take an ECG now"),
        (60, ["breathless"], {"base": FIBRILLATING}, URGENT, "today", "take an ECG now"),
        (60, ["chest pain"], {"aortic": pausing(3.2)}, URGENT, "today", "pause of 3.2 s"),
        (60, [], {"base": FIBRILLATING, "mitral": at_rate(30), "aortic": at_rate(31)}, URGENT, "today", "30 bpm"),
        (60, ["chest pain"], {"aortic": SOFT}, URGENT, "2 weeks", "today if there is pain or breathlessness at rest"),
        (30, ["breathless"], {"mitral": HOLO}, URGENT, "2 weeks", "within 2 weeks"),
        (60, ["palpitations"], {"aortic": SOFT}, "refer", None, "an echocardiogram and ECG"),
        (60, ["chest pain"], {}, "refer", None, "Chest pain: take an ECG; refer today if"),
        (60, ["breathless"], {"base": at_rate(110)}, "refer", None, "Breathless: take an ECG"),
        (60, ["palpitations"], {"mitral": DOUBTFUL}, "refer", None, "an echocardiogram and ECG"),
        (60, ["palpitations"], {"mitral": CLOSE}, "refer", None, "take an ECG; record the mitral site again"),
        (30, ["fever"], {"aortic": SOFT}, URGENT, "today", "Fever with a murmur"),
        (6, ["fever"], {"mitral": HOLO}, URGENT, "today", "Fever with holosystolic murmur"),
        (6, ["fever", "rheumatic"], {"mitral": SOFT}, URGENT, "today", "past rheumatic fever"),
        (6, ["fever"], {"mitral": SOFT}, "listen again", None, "listen again when the child is well"),
        (6, ["fever"], {}, "none", None, "Fever: look for"),
        (16, ["family history", "palpitations"], {}, "refer", None, "an echocardiogram and ECG"),
        (16, ["family history"], {}, "none", None, "consider an ECG"),
        (20, ["breathless"], {"mitral": YOUNG_S3}, "refer", None, "Breathless with S3: refer for an echocardiogram"),
        (16, ["fainting"], {}, URGENT, "today", "no sport until seen"),
        (16, ["fainting"], {"aortic": SOFT}, URGENT, "today", "no sport until seen"),
        (12, ["rheumatic fever"], {}, "none", None, "consider an echocardiogram"),
    ],
)
def test_an_unwell_patient_is_told_what_to_do_and_by_when(age, history, heard, advice, within, words):
    summary = patient(age, history, **heard)
    assert (summary.assessment.advice, summary.assessment.within) == (advice, within)
    assert words in advice_wording.headline(summary) and summary.outcome != "normal"


def test_a_normal_sound_is_said_not_to_clear_a_symptom():
    assert advice_wording.why(patient(60, ["chest pain"])) == "A normal sound does not clear a symptom."
    assert advice_wording.why(exam(age=60, mitral=DOUBTFUL)) == ""


@pytest.mark.parametrize(
    ("odd", "row", "words"),
    [
        (at_rate(190), "Heart rate", "72 bpm, but 190 at the tricuspid site"),
        (at_rate(30), "Heart rate", "72 bpm, but 30 at the tricuspid site"),
        (FIBRILLATING, "Rhythm", "Irregularly irregular at the tricuspid site"),
    ],
)
@pytest.mark.parametrize("age", [None, 50])
def test_one_odd_site_is_asked_for_again_and_then_confirmed_or_settled(odd, row, words, age):
    asked = exam(age=age, tricuspid=odd)
    assert (asked.assessment.advice, asked.assessment.record_again_at) == ("record again", ("tricuspid",))
    assert dict(also_heard(asked))[row] == words and asked.outcomes == ("normal", "normal", asked.outcome, "normal")
    confirmed = exam(("tricuspid", odd), age=age, tricuspid=odd)
    assert confirmed.assessment.advice.startswith("refer") and confirmed.assessment.tests == ("ECG",)
    assert dict(also_heard(confirmed))[row] not in ("72 bpm, usual for the age", "72 bpm", "Regular")
    settled = exam(("tricuspid", CLEAN), age=age, tricuspid=odd)
    assert (settled.outcome, settled.outcomes[2], settled.assessment.rhythm) == ("normal", "not confirmed", "regular")


def test_a_child_s_swinging_rhythm_takes_a_third_site_or_a_repeat_to_confirm():
    two = {"mitral": FIBRILLATING, "aortic": FIBRILLATING}
    assert (patient(9, [], **two).assessment.advice, patient(40, [], **two).assessment.advice) == (
        "record again",
        "refer",
    )
    assert patient(9, [], **two, pulmonic=FIBRILLATING).assessment.tests == ("ECG",)
    assert exam(("mitral", FIBRILLATING), age=9, mitral=FIBRILLATING).assessment.tests == ("ECG",)


def test_a_child_s_one_brief_swinging_take_among_regular_ones_is_not_asked_for_again():
    brief = replace(FIBRILLATING, beats_judged=10)
    child = patient(9, [], mitral=brief)
    assert (child.assessment.advice, child.outcomes[-1]) == ("none", "not confirmed")
    for asked in (
        patient(40, [], mitral=brief),
        patient(9, [], mitral=FIBRILLATING),
        patient(9, [], mitral=brief, aortic=brief),
        patient(9, [], mitral=brief, aortic=EARLY_BEATS),
    ):
        assert "mitral" in asked.assessment.record_again_at
    assert patient(9, ["palpitations"], mitral=brief).assessment.advice == "refer urgently"


def test_softer_sites_do_not_outvote_a_worrying_feature():
    assessment = exam(age=9, base=SOFT, aortic=HOLO).assessment
    assert (assessment.murmurs[0].timing, assessment.reasons) == ("mid", ("holosystolic murmur at the aortic site",))


def test_a_clean_repeat_retires_a_spoiled_take_s_warning():
    assert "could have erased" in advice_wording.warnings(exam(aortic=GATED))
    repeated = exam(("aortic", CLEAN), aortic=GATED)
    assert (repeated.outcome, advice_wording.warnings(repeated)) == ("normal", "")
    assert dict(also_heard(repeated))["Signal"] == "Good in 4 of 4 recordings"


def test_one_recording_without_a_site_says_how_little_was_heard():
    summary = pcg.summarize_exam([CLEAN])
    assert (
        advice_wording.is_normal_so_far(summary) and advice_wording.headline(summary) == "Normal in this one recording"
    )
    assert "No site was given" in advice_wording.gaps(summary)


def test_the_history_adds_causes_that_the_sound_alone_does_not_suggest():
    assert patient(16, ["syncope"], pulmonic=SOFT).assessment.differential[0] == "HCM"
    assert patient(70, ["syncope"], aortic=SOFT).assessment.differential == ("AS", "HCM", "flow murmur")
    assert patient(0.4, ["cyanosis"], pulmonic=HOLO).assessment.differential[0] == "tetralogy"
    assert not {"HCM", "tetralogy"} & set(patient(0.4, [], pulmonic=SOFT).assessment.differential)


@pytest.mark.parametrize("age", [None, 45])
def test_an_adult_s_split_s2_at_the_apex_is_taken_for_a_snap(age):
    split = with_sound("split S2")
    asked = exam(age=age, mitral=split)
    assert (asked.assessment.record_again_at, asked.assessment.left_lateral) == (("mitral",), True)
    told = " ".join(
        [asked.explanation, *dict(also_heard(asked)).values(), *recording_lines(asked.recordings[3], asked)]
    )
    assert "snap" in told and "common" not in told.lower()
    assert exam(("mitral", split), age=age, mitral=split).assessment.tests == ("echocardiogram",)
    assert exam(("mitral", CLEAN), age=age, mitral=split).outcome == "normal"
    assert exam(age=age, pulmonic=split).outcome == exam(age=14, mitral=split).outcome == "normal"


@pytest.fixture
def modelled(monkeypatch):
    """An exam for which the exam's model gave these valves. Unless diastole is only faint, it confirmed all sites."""

    def make(scores, is_faint=False, **options):
        def sort_takes(results, _model, _replaced):
            valves = ValvePatterns(**dict.fromkeys(("AS", "AR", "MR", "MS"), 0.1) | scores)
            confirmed = () if is_faint else results
            diastole = {"has_faint_diastole": is_faint, "has_diastolic_signs": "MS" in scores}
            return Takes(tried=results, judged=results, confirmed=confirmed, valves=valves, **diastole)

        monkeypatch.setattr(summarizing, "sort_takes", sort_takes)
        return exam(**options)

    return make


def test_the_exam_s_model_names_an_adult_s_valve_and_the_table_a_child_s(modelled):
    adult = modelled({"AS": 0.9, "MR": 0.6}, age=60, tricuspid=HOLO)
    assert adult.assessment.differential == ("AS", "MR", "TR", "VSD")
    assert (adult.sounds_most_like, adult.valve_patterns.AS) == ("AS", 0.9)
    child = modelled({"AS": 0.9}, age=9, tricuspid=HOLO)
    assert (child.assessment.differential[0], child.sounds_most_like) == ("VSD", None)
    assert modelled({"AS": 0.6}, age=30, aortic=SOFT).assessment.differential == ("flow murmur", "AS")
    assert modelled({"MS": 0.8}, age=30, aortic=SOFT).assessment.reasons == ("possible diastolic murmur",)
    both = modelled({"AS": 0.9, "AR": 0.3}, age=60, aortic=HOLO, tricuspid=murmur("early", "diastole"))
    assert advice_wording.differential_lines(both)[0] == "Aortic stenosis and aortic regurgitation"


def test_a_stenosis_that_shows_only_over_four_sites_is_referred(modelled):
    summary = modelled({"MS": 0.9}, age=45)
    assert (
        advice_wording.headline(summary) == "Abnormal: refer for an echocardiogram"
        and "together" in summary.explanation
    )
    assert (summary.verdict, summary.murmur.status, summary.sounds_most_like) == ("normal", "unknown", "MS")
    assert advice_wording.differential_lines(summary) == ("Mitral stenosis", "") and set(summary.outcomes) == {
        "borderline"
    }
    assert dict(also_heard(summary))["Diastole"].startswith("Possible")
    assert finding_words(summary.recordings[0], summary) == "No definite murmur"


def test_a_faint_diastole_asks_for_the_apex_and_refers_nobody(modelled):
    summary = modelled({"MS": 0.9}, is_faint=True, age=45)
    assessment = summary.assessment
    assert (assessment.advice, assessment.record_again_at, assessment.tests) == ("record again", ("mitral",), ())
    assert assessment.action == "record the apex again, with the patient lying on the left side"
    assert not assessment.differential and "No murmur" not in dict(also_heard(summary))["Diastole"]
