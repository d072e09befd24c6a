"""From an exam's recordings and history to one Assessment, and each recording's part in it."""

from collections.abc import Sequence
from dataclasses import replace

from pcg_desktop.analysis.exam_result import UNCONFIRMED, Assessment
from pcg_desktop.analysis.heart_rate import rate_for_age
from pcg_desktop.analysis.result import (
    ABNORMAL,
    BORDERLINE,
    CAUTION,
    FAST,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    S3,
    SLOW,
    UNUSUAL_RATE,
    USUAL,
    Analysis,
)
from pcg_desktop.common.translation import tr

from . import signs
from .advice import advise
from .differential import differential
from .history import BREATHLESS, CARDIAC_SYMPTOMS, POOR_GROWTH
from .murmurs import merged_murmurs
from .rhythm import pulse_of
from .takes import Takes, is_clear, sites_of


def assess(
    takes: Takes, results: Sequence[Analysis], age_years: float | None, history: tuple[str, ...]
) -> tuple[Assessment, tuple[str, ...]]:
    """The assessment, and the outcome of each of the `results` that the takes were sorted from."""
    pulse = pulse_of(takes.judged, age_years, any(each in CARDIAC_SYMPTOMS for each in history))
    murmurs, split = merged_murmurs(takes.confirmed), signs.apex_split(takes)
    extras = signs.confirmed_extra_sounds(takes, age_years)
    settled = *takes.unconfirmed, *pulse.extreme.settled, *pulse.fibrillation.settled, *split.settled
    found = {
        **dict(signs.history_signs(history)),
        **dict(signs.sound_signs(takes, murmurs, extras)),
        **dict(signs.repeat_signs(takes, split)),
        **dict(signs.pulse_signs(pulse, age_years)),
        **({signs.SETTLED: signs.Sign(tr("one doubtful take was not confirmed"))} if settled else {}),
    }
    advised, pace = advise(found, age_years), rate_for_age(pulse.rate_bpm, age_years)
    is_gallop = signs.ANY_S3 in found and (BREATHLESS in history or POOR_GROWTH in history)
    suspect = [
        *takes.doubtful,
        *split.doubtful,
        *split.confirmed,
        *(takes.confirmed if signs.TOGETHER in found else ()),
        *(each for each in takes.judged if takes.has_faint_diastole and each.site == signs.APEX),
        *(each for each in takes.judged if is_gallop and signs.has_sound(each, S3)),
    ]

    def outcome(result: Analysis) -> str:
        if result.verdict == INCONCLUSIVE or result in takes.unconfirmed:
            return INCONCLUSIVE if result.verdict == INCONCLUSIVE else UNCONFIRMED
        if result.verdict == ABNORMAL or result in suspect:
            return ABNORMAL if result.outcome == advised.outcome == ABNORMAL else BORDERLINE
        if result in pulse.irregular:
            return IRREGULAR
        # A rate that is only a little out counts as the exam's does, since it drifts from site to site.
        is_unusual = pace in (SLOW, FAST) and result.rate_for_age in (SLOW, FAST) and result not in settled
        if is_unusual or result in (*pulse.extreme.confirmed, *pulse.extreme.doubtful):
            return UNUSUAL_RATE
        return (
            CAUTION if result in takes.poor else UNCONFIRMED if result in settled or result.quality.faults else NORMAL
        )

    described, valves = tuple(each.as_result() for each in murmurs), takes.valves if takes.confirmed else None
    assessment = replace(
        advised,
        probability_murmur=_probability_of_murmur(takes),
        murmurs=described,
        extra_sounds=(S3, *extras) if is_gallop and S3 not in extras else extras,
        differential=differential(described, valves, age_years, history, advised.outcome == ABNORMAL),
        unconfirmed_sites=sites_of(settled),
        age_years=age_years,
        history=history,
        heart_rate_bpm=pulse.rate_bpm,
        rate_for_age=None if pace == USUAL and pulse.extreme.doubtful else pace,
        rhythm=pulse.rhythm,
        longest_pause_s=pulse.longest_pause_s,
    )
    return assessment, tuple(map(outcome, results))


def _probability_of_murmur(takes: Takes) -> float | None:
    """The exam's model gives it. A clear murmur is never outvoted."""
    clear = [each.murmur.probability or 0 for each in takes.judged if is_clear(each)]
    return max([*clear, round(takes.odds.present, 4)]) if takes.odds else None
