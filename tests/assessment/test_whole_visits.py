"""What holds for any takes in any order, with the model of the exam that ships."""

import random
from dataclasses import replace

import made_up
import pytest
from made_up_exams import CLEAN, CLEAR_FINDINGS, CLOSE, GATED, PULSES, murmur, random_case, with_sound

import pcg_desktop as pcg
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.result import EXTRA_KINDS, MURMUR_KINDS, SITES

pytestmark = pytest.mark.shipped_models

FAINT_S4 = replace(with_sound("S4"), verdict="abnormal", probability_abnormal=0.55)
ANY_TAKE = [
    *(CLEAN, CLOSE, GATED, made_up.NOISE, FAINT_S4, with_sound("split S2"), *CLEAR_FINDINGS[:2]),
    *(murmur("mid", probability=probability) for probability in (0.25, 0.45, 0.55)),
    *(replace(CLEAN, **pulse) for pulse in PULSES[::3]),
]


def test_a_take_that_was_shown_as_abnormal_never_ends_in_no_action():
    rng = random.Random(0)
    for _ in range(400):
        heard = rng.choice([murmur("mid", probability=rng.uniform(0.5, 0.8)), FAINT_S4])
        site = rng.choice([*SITES, None])
        abnormal = replace(heard, site=site, beats_judged=rng.randrange(3, 30))
        repeats = [site] * rng.randrange(6)
        takes = [replace(CLEAN, site=each, beats_judged=rng.randrange(10, 90)) for each in (*SITES, *repeats)]
        takes.insert(rng.randrange(len(takes) + 1), abnormal)
        age = rng.choice([None, 0.5, 8, 60])
        assert abnormal.outcome == "abnormal"
        assert pcg.summarize_exam([at_age(each, age) for each in takes]).assessment.advice != "none"


def test_every_exam_ends_and_asks_for_no_site_twice():
    rng = random.Random(1)
    repeated = 0
    for _ in range(300):
        takes, age, history = random_case(rng)
        if not takes or not all(each.site for each in takes):
            continue
        asked = []
        assessment = pcg.summarize_exam(takes, history).assessment
        while assessment.record_again_at:
            site = rng.choice(assessment.record_again_at)
            is_first_take = all(each.site != site for each in takes)
            assert site not in asked
            if not is_first_take:
                asked.append(site)
            takes.append(at_age(replace(rng.choice(ANY_TAKE), site=site), age))
            assessment = pcg.summarize_exam(takes, history).assessment
        assert assessment.advice != "record again"
        repeated += bool(asked)
    assert repeated > 30


def test_a_child_who_cries_through_every_take_ends_with_the_clinician_s_ear():
    for sites in ([*SITES, *SITES], [None, None]):
        summary = pcg.summarize_exam([replace(made_up.NOISE, site=site) for site in sites])
        assert (summary.assessment.advice, summary.outcome) == ("listen again", "inconclusive")


def test_a_take_that_stands_is_not_asked_for_again():
    takes = [replace(CLEAN, site=site) for site in SITES[1:]]
    assessment = pcg.summarize_exam([*takes, murmur("mid", probability=0.55, site=SITES[0])]).assessment
    assert (assessment.advice, assessment.record_again_at) == ("listen again", ())


def test_the_score_for_diastole_refers_an_adult_but_never_a_child():
    rumbling = replace(
        CLEAN.evidence,
        murmur_log_odds=(-3, 4),
        murmur_kinds=(0,) * len(MURMUR_KINDS),
        extra_scores=(0.01,) * len(EXTRA_KINDS),
        rises_db=(18, 3, 15, 6),
    )

    def assessed(age):
        takes = [at_age(replace(CLEAN, site=site, evidence=rumbling, heart_rate_bpm=80), age) for site in SITES]
        return pcg.summarize_exam(takes).assessment

    assert assessed(40).advice == "refer"
    assert (assessed(9).advice, assessed(9).left_lateral) == ("record again", True)
