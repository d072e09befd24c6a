"""The rolling analysis, the stop rule and the lift detector, on simulated sound."""

from dataclasses import replace
from itertools import groupby, pairwise

import made_up
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulated import SIMULATED_RATE, simulate_heart

import pcg_desktop as pcg
from pcg_desktop.analysis.live import lift_detector, stop_rule
from pcg_desktop.analysis.live.cue import Cue, SteadyCue
from pcg_desktop.analysis.live.rolling_analysis import RollingAnalysis
from pcg_desktop.analysis.live.stop_rule import ENOUGH, StopRule
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.analysis.result import Analysis, Interval, Murmur, Quality
from pcg_desktop.audio.capture.live_buffer import KEPT_S, LiveSound
from pcg_desktop.audio.files.read_write import read_samples
from pcg_desktop.audio.playback import tones
from pcg_desktop.audio.playback.listening_filters import LISTEN_RATE
from pcg_desktop.dsp.sampling import RATE, resample, rms
from pcg_desktop.training.evaluation.sounds import fault_recipes

THRESHOLD = 0.3


def heart(seconds, **options):
    return 0.2 * resample(simulate_heart(seconds, **options)[0], SIMULATED_RATE)


def hiss(seconds, level):
    return np.random.default_rng(0).normal(0, level, round(seconds * RATE)).astype(np.float32)


def feed(live, frames, rate=RATE):
    for at in range(0, len(frames), rate // 25):
        live.add(frames[at : at + rate // 25].reshape(-1, *frames.shape[1:] or (1,)), rate)


@pytest.mark.parametrize("rate", [4000, 11025, 44100, 48000])
def test_the_live_sound_is_the_files_and_at_most_a_block_behind(rate):
    sound = resample(heart(3, murmur=True), RATE, rate) + 0.1
    feed(live := LiveSound(), sound, rate)
    samples, end_s = live.recent()
    assert 0 <= live.seconds - end_s < 0.041
    assert rms(samples[100:] - resample(sound, rate)[100 : len(samples)]) < 0.001 * samples.std()


def test_the_live_channel_is_the_one_with_the_heart_not_the_louder_one():
    frames = np.column_stack([np.clip(hiss(6, 0.5), -1, 1), heart(6)])
    feed(live := LiveSound(), frames)
    assert live.is_clipping
    heard = RollingAnalysis(live, bundled_models(), None, None).update()
    assert live.channel == pcg.analyze(frames, RATE).channel == 1
    assert heard.analysis.heart_rate_bpm == pytest.approx(72, abs=3) and not live.is_clipping


def test_s1_and_the_murmur_are_marked_within_a_second_and_a_half():
    sound, firsts = simulate_heart(8, bpm=60, murmur=True)
    rolling = RollingAnalysis(live := LiveSound(), bundled_models(), None, None)
    feed(live, sound[: 4 * SIMULATED_RATE], SIMULATED_RATE)
    for quarter in np.split(sound[4 * SIMULATED_RATE :], 16):
        feed(live, quarter, SIMULATED_RATE)
        heard = rolling.update()
        due_s = firsts[firsts < live.seconds - 1.15][-1]  # the rest is for the wait until the next analysis
        assert any(each.phase == "S1" and each.start_s <= due_s <= each.end_s for each in heard.analysis.segments)
        assert any(each.start_s < due_s + 0.17 < each.end_s for each in heard.analysis.murmur.findings[0].intervals)
    assert heard.average_beat.edges_ms[-1] == pytest.approx(1000, abs=50)


def test_clean_beats_are_counted_once_beyond_the_sound_that_is_kept():
    sound = heart(KEPT_S + 12, bpm=60)
    rolling = RollingAnalysis(live := LiveSound(), bundled_models(), None, None)
    for piece in np.split(sound, range((KEPT_S - 1) * RATE, len(sound), 2960)):
        feed(live, piece)
        heard = rolling.update()
    assert heard.start_s == pytest.approx(12, abs=0.1)
    assert heard.clean_beats == pytest.approx(pcg.analyze(sound, RATE).beats_judged, abs=1)


def result(seconds, probability, beats=None, cycles=(), **changes):
    starts = np.cumsum([0, *cycles])
    plain = Analysis(
        duration_s=seconds,
        model="",
        verdict="abnormal" if probability >= THRESHOLD else "normal",
        borderline=THRESHOLD <= probability < 0.5,
        probability_abnormal=probability,
        irregular_rhythm=False,
        rhythm="regular",
        beats_judged=int(1.4 * seconds) if beats is None else beats,
        beat_intervals=tuple(Interval(start_s=start, end_s=end) for start, end in pairwise(starts)),
        quality=Quality(usable=True, score=1),
        explanation="",
    )
    return replace(plain, **changes)


def ending(heard_at):
    """The second at which the rule stops, or else its last reason to go on."""
    rule = StopRule(bundled_exam_model())
    for quarter in range(6, 4 * stop_rule.LONGEST_S):
        if rule.update(heard_at(quarter / 4)) == ENOUGH:
            return quarter / 4
    return rule.state


def test_a_plain_murmur_and_a_plain_normal_end_at_the_first_check():
    assert ending(lambda at: result(at, 0.999)) == ending(lambda at: result(at, 0.001)) == 10


def test_it_listens_longer_the_closer_the_call():
    ends = [ending(lambda at, p=p: result(at, p)) for p in np.geomspace(0.001, 0.29, 40)]
    seconds = [each for each in ends if each != stop_rule.CLOSE]
    assert seconds == sorted(seconds) and len(set(seconds)) > 2 and ends[-1] == stop_rule.CLOSE
    assert ending(lambda at: result(at, 0.31)) == stop_rule.CLOSE


def test_a_plain_murmur_is_clear_enough_for_the_cue_within_seconds():
    assert StopRule(bundled_exam_model()).is_clear(result(4, 0.97))


def test_a_soft_murmur_is_heard_for_longer_than_a_loud_one():
    loud = made_up.murmur().murmur
    soft = replace(loud, findings=(replace(loud.findings[0], loudness="soft"),))
    assert ending(lambda at: result(at, 0.98, murmur=loud)) < ending(lambda at: result(at, 0.98, murmur=soft)) <= 20


def test_noise_and_too_few_clean_beats_run_to_the_limit():
    noisy = Quality(usable=True, score=0.6, noisy_intervals=(Interval(start_s=1, end_s=5),))
    assert ending(lambda at: result(at, 0.001, verdict="inconclusive")) == stop_rule.NOISY
    assert ending(lambda at: result(at, 0.001, beats=9, quality=noisy)) == stop_rule.NOISY


@pytest.mark.parametrize("probability", [0.001, 0.999])
@pytest.mark.parametrize("sign", [{"rhythm": "irregularly irregular"}, {"cycles": (0.8, 0.8, 0.5, 1.1, 0.8)}])
def test_a_rhythm_that_may_be_irregular_gets_20_s_with_or_without_a_murmur(sign, probability):
    assert ending(lambda at: result(at, probability, **sign)) == 20


def test_it_runs_on_for_as_long_as_the_rhythm_cannot_be_told():
    assert ending(lambda at: result(at, 0.001, rhythm=None if at < 23 else "regular")) == 25
    assert ending(lambda at: result(at, 0.001, rhythm=None)) == stop_rule.UNEVEN
    assert ending(lambda at: result(at, 0.999, rhythm=None)) == 20


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40)), min_size=30, max_size=30))
def test_the_exam_never_asks_again_for_a_site_that_it_has_ended(by_second):
    if not isinstance(end := ending(lambda at: result(at, *by_second[int(at)], site="mitral")), str):
        saved = result(end, *by_second[int(end)], site="mitral")
        assert saved.beats_judged >= 12 and end >= 10 and not pcg.summarize_exam([saved]).assessment.record_again_at


def knock():
    time = np.arange(RATE // 8) / RATE
    return (0.9 * np.sin(2 * np.pi * 70 * time) * np.exp(-time / 0.02)).astype(np.float32)


def states(*pieces, **last_site):
    """When each state was first reached."""
    sound, reached = np.concatenate(pieces), {}
    detector = lift_detector.LiftDetector(heart(10, **last_site), bundled_models())
    for end in range(RATE // 2, len(sound) + 1, RATE // 2):
        reached.setdefault(detector.update(sound[:end], end / RATE), end / RATE)
    return reached


@pytest.mark.parametrize(
    "between",
    [
        [hiss(2, 0.0003)],
        [np.zeros(3 * RATE, np.float32)],
        [knock(), hiss(1.1, 0.001), knock()],
        [hiss(4, 0.02)],  # a noisy room
    ],
)
def test_a_move_is_noticed_once_a_heart_is_heard_again(between):
    back_s = 1.5 + sum(map(len, between)) / RATE
    reached = states(heart(1.5), *between, 0.4 * heart(6, murmur=True, seed=1))
    assert 1.5 < reached[lift_detector.LIFTED] < back_s + 1 < reached[lift_detector.PLACED] <= back_s + 5


def test_a_chest_piece_that_stays_or_is_put_down_starts_nothing():
    stays = heart(9, seed=2)
    stays[4 * RATE : 4 * RATE + RATE // 2] += hiss(0.5, 0.4)  # a cough
    assert list(states(stays)) == [lift_detector.RESTING]
    slow = {"bpm": 40, "irregularity": 0.15}
    assert list(states(heart(9, seed=3, **slow), **slow)) == [lift_detector.RESTING]
    assert list(states(heart(2), knock(), hiss(3, 0.001), knock(), hiss(4, 0.001))) == [
        lift_detector.RESTING,
        lift_detector.LIFTED,
    ]


def talk(seconds):
    time = np.arange(round(seconds * RATE)) / RATE
    phase = 2 * np.pi * np.cumsum(150 + 30 * np.sin(2 * time)) / RATE
    return (sum(np.sin(k * phase) / k for k in range(1, 6)) * np.abs(np.sin(5 * time))).astype(np.float32)


@pytest.mark.parametrize("bpm", [48, 72, 130])
@pytest.mark.parametrize("noise", [lambda: 0.5 * talk(5), lambda: hiss(5, 0.2)])
def test_loud_talk_or_noise_is_no_lift(noise, bpm):
    sound = heart(12, bpm=bpm, seed=2)
    sound[2 * RATE : 7 * RATE] += noise()
    assert list(states(sound, bpm=bpm)) == [lift_detector.RESTING]


def test_a_dropped_beat_is_no_lift():
    sound = heart(9, seed=2)
    diastole = sound[round(0.75 * RATE) : round(1.03 * RATE)]
    paused = [sound[: round(0.75 * RATE)], *[diastole, diastole[::-1]] * 3, sound[round(0.75 * RATE) :]]
    assert list(states(*paused)) == [lift_detector.RESTING]


def test_a_heart_that_grows_fainter_is_no_lift():
    assert list(states(heart(2, seed=2), 0.15 * heart(7, seed=2))) == [lift_detector.RESTING]


@pytest.mark.parametrize("name", ["50126_MV", "50744_AV", "84892_PV", "85099_PV"])
def test_knocks_in_a_real_recording_do_not_make_its_own_beats_pass_for_a_lift(data, name):
    samples = read_samples(data / f"circor/training_data/{name}.flac")
    detector = lift_detector.LiftDetector(samples[: 10 * RATE], bundled_models())
    reached = {detector.update(samples[10 * RATE : end * RATE], end - 10) for end in range(11, 19)}
    assert reached == {lift_detector.RESTING}


def cues(heard_at, samples):
    """The cues of 25 s, without repeats."""
    steady = SteadyCue()
    told = [steady.update(heard_at(quarter / 4), samples, quarter / 4, True) for quarter in range(6, 100)]
    return [cue for cue, _ in groupby(told)]


def test_a_soft_murmur_is_named_once():
    sound = heart(8, murmur=True)
    murmur = pcg.analyze(sound, RATE)
    normal = replace(murmur, verdict="normal", murmur=Murmur())
    wavering = cues(lambda at: murmur if at % 4 > 2 else normal, sound)
    assert [cue.finding for cue in wavering] == ["", "", "Systolic murmur"]
    gone_and_back = cues(lambda at: normal if 6 < at < 14 else murmur, sound)
    assert [cue.finding for cue in gone_and_back] == ["", "", "Systolic murmur", ""]
    assert not any(cue.finding for cue in cues(lambda at: murmur if at % 2 > 1.4 else normal, sound))


def test_a_few_beats_in_talk_are_no_heartbeat():
    def few_beats(at):
        return result(at, 0.001, beats=4, heart_rate_bpm=90.0)

    assert cues(few_beats, talk(4)) == [Cue()] and cues(few_beats, heart(4))[-1].bpm == 90


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda sound: np.round(sound * 128) / 128, "coarse"),
        (lambda sound: np.clip(sound, -0.03, 0.03), "clipping"),
        (lambda sound: fault_recipes.zero_blocks(sound, RATE, np.random.default_rng(0)), "dropouts"),
    ],
)
def test_the_guards_hold_while_recording(spoil, fault):
    rolling = RollingAnalysis(live := LiveSound(), bundled_models(), None, None)
    for piece in np.split(spoil(heart(12)), 6):
        feed(live, piece)
        latest = rolling.update()
    assert (latest.analysis.verdict, latest.cue.fault, latest.state) == ("inconclusive", fault, stop_rule.NOISY)


@pytest.mark.parametrize("notes", [tones.NEXT_SITE, tones.ALL_DONE, tones.TRY_AGAIN])
def test_the_tones_do_not_reach_the_analysis(notes):
    sound = tones.chime(notes)
    assert rms(resample(sound, LISTEN_RATE)) < 0.003 * rms(sound)
