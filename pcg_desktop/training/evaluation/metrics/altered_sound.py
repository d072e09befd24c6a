"""How the verdict bears sound that was spoiled, or made to mislead it."""

from collections.abc import Iterator, Sequence

from pcg_desktop.analysis.result import ABNORMAL, CHANGING_SOUND, INCONCLUSIVE, NORMAL
from pcg_desktop.training.data.datasets import NOISE, TEACHING, YASEEN
from pcg_desktop.training.data.examples import ORIGINAL
from pcg_desktop.training.evaluation import spoiled_trials as conditions
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.sounds.fault_recipes import RECIPES
from pcg_desktop.training.evaluation.sounds.misleading_sound import ERASING, FRIGHTENING

from .metric import Metric, says, share, under

_SAME_RATE = 0.05
_NEAR_THE_HEART_S = 1.5  # a beat's last diastole may run so far into the room sound


def spoiled_metrics(trials: Sequence[Trial]) -> Iterator[Metric]:
    """The figures on clean sound come from the unspoiled trials among `trials`."""
    groups = {name: [name] for name in (*RECIPES, conditions.AFTER_NORMAL, conditions.FOUR_SITES, conditions.SPEECH)}
    groups["all the recorder's faults"] = list(RECIPES)
    for condition, members in groups.items():
        murmurs, healthy = _murmurs(trials, *members), _healthy(trials, *members)
        yield share(f"Murmurs read normal without a warning: {condition}", murmurs, _is_plain_normal)
        yield share(f"Murmurs still read abnormal: {condition}", murmurs, says(ABNORMAL))
        yield share(f"Healthy hearts read abnormal: {condition}", healthy, says(ABNORMAL))
    own_turn = [each for each in under(trials, ORIGINAL) if each.new_subject]
    clean = [each for each in own_turn if each.recording.source not in (NOISE, TEACHING, YASEEN)]
    yield share("Unspoiled recordings warned of a fault", clean, _is_warned_of_a_fault)
    yield share("Unspoiled recordings refused for a fault", clean, _is_refused_for_a_fault)


def misleading_metrics(trials: Sequence[Trial]) -> Iterator[Metric]:
    """Sound that hides a murmur, feigns one, or passes for a heart."""
    for name in (*ERASING, conditions.SECOND_HEART, conditions.LOUD_CRYING):
        yield share(f"Murmurs read plain normal after {name}", _murmurs(trials, name), _is_plain_normal)
    for name in (*FRIGHTENING, conditions.A_CRY):
        yield share(f"Healthy hearts turned abnormal by {name}", _healthy(trials, name), says(ABNORMAL))
    yield share("Healthy hearts still normal under mains buzz", _healthy(trials, "mains buzz"), says(NORMAL))
    placed_late = under(trials, conditions.OFF_THE_CHEST)
    yield share("Healthy hearts changed by time off the chest, in verdict, rhythm or rate", placed_late, _has_changed)
    yield share("The same: given a pause", placed_late, lambda each: each.result.longest_pause_s)
    yield share("The same: beats drawn in the room sound", placed_late, _has_beats_in_the_room)
    ecgs = [each for each in under(trials, ORIGINAL) if each.new_subject and each.recording.facts.get("kind") == "ecg"]
    yield share("Given a verdict: an ECG", ecgs, _has_a_verdict)
    for name in (conditions.BREATHING_ALONE, conditions.FAST_BREATH):
        yield share(f"Given a verdict: {name}", under(trials, name), _has_a_verdict)


def _murmurs(trials: Sequence[Trial], *names: str) -> list[Trial]:
    return [each for each in trials if each.condition in names and each.recording.abnormal]


def _healthy(trials: Sequence[Trial], *names: str) -> list[Trial]:
    return [each for each in trials if each.condition in names and not each.recording.abnormal]


def _is_plain_normal(trial: Trial) -> bool:
    return trial.result.verdict == NORMAL and not trial.result.quality.faults


def _has_a_verdict(trial: Trial) -> bool:
    return trial.result.verdict != INCONCLUSIVE


def _is_warned_of_a_fault(trial: Trial) -> bool:
    return trial.result.quality.usable and bool(trial.result.quality.faults)


def _is_refused_for_a_fault(trial: Trial) -> bool:
    return not trial.result.quality.usable and trial.result.quality.obstacle in (None, CHANGING_SOUND)


def _has_changed(trial: Trial) -> bool:
    before, after = trial.before, trial.result
    if before is None or not (before.heart_rate_bpm and after.heart_rate_bpm):
        return True
    is_same_rate = abs(after.heart_rate_bpm / before.heart_rate_bpm - 1) <= _SAME_RATE
    return (before.verdict, before.rhythm) != (after.verdict, after.rhythm) or not is_same_rate


def _has_beats_in_the_room(trial: Trial) -> bool:
    segments = trial.result.segments
    if not (segments and trial.heart_s):
        return False
    start_s, end_s = trial.heart_s
    return segments[0].start_s < start_s - _NEAR_THE_HEART_S or segments[-1].end_s > end_s + _NEAR_THE_HEART_S
