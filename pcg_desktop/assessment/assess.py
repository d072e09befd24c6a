"""From an exam's recordings and history to one Assessment."""

from collections import Counter
from collections.abc import Sequence

from pcg_desktop.analysis.exam_result import ADVICE, ECHOCARDIOGRAM, LISTEN_AGAIN, NO_ACTION, REFER, TESTS, Assessment
from pcg_desktop.analysis.heart_rate import rate_for_age
from pcg_desktop.analysis.result import ABNORMAL, BORDERLINE, EXTRA_KINDS, NORMAL, S3, S3_AGE, SPLIT_S2
from pcg_desktop.common.translation import tr

from .advice import Reason, extra_sound_reasons, history_reasons, murmur_reasons, pulse_reasons, repeat_reasons
from .differential import differential
from .murmurs import merged_murmurs
from .rhythm import pulse_of
from .takes import Takes, is_clear, sites_of

_CLEAR_EXTRA_SOUND = 0.9


def assess(takes: Takes, age_years: float | None, history: tuple[str, ...]) -> Assessment:
    pulse = pulse_of(takes.judged)
    murmurs = merged_murmurs(takes.confirmed)
    extras = _confirmed_extra_sounds(takes, age_years)
    heard = murmur_reasons(murmurs, extras, age_years) if murmurs else []
    is_worrying = any(each.advice == REFER for each in heard)
    heard += extra_sound_reasons(extras, age_years)
    if takes.confirmed and not heard:
        heard.append(_unexplained(takes))
    reasons = [
        *heard,
        *repeat_reasons(takes),
        *pulse_reasons(pulse, age_years, bool(murmurs)),
        *history_reasons(history, bool(heard), pulse.is_irregular),
    ]
    if takes.unconfirmed:
        reasons.append(Reason(tr("one doubtful take was not confirmed"), NO_ACTION, NORMAL))
    reasons = _ranked(reasons)
    described = tuple(each.as_result() for each in murmurs)
    return Assessment(
        advice=reasons[0].advice if reasons else NO_ACTION,
        outcome=reasons[0].outcome if reasons else NORMAL,
        tests=tuple(test for test in TESTS if any(test in each.tests for each in reasons)),
        record_again_at=tuple(dict.fromkeys(site for each in reasons for site in each.record_again_at)),
        reasons=tuple(each.text for each in reasons),
        probability_murmur=_probability_of_murmur(takes),
        murmurs=described,
        extra_sounds=extras,
        differential=differential(described, age_years, is_worrying),
        unconfirmed_sites=sites_of(takes.unconfirmed),
        age_years=age_years,
        history=history,
        heart_rate_bpm=pulse.rate_bpm,
        rate_for_age=rate_for_age(pulse.rate_bpm, age_years),
        rhythm=pulse.rhythm,
        longest_pause_s=pulse.longest_pause_s,
    )


def _probability_of_murmur(takes: Takes) -> float | None:
    """The exam's model gives it. A clear murmur is never outvoted, and without the model the likeliest counts."""
    counted = [each for each in takes.judged if each not in takes.unconfirmed and (is_clear(each) or not takes.odds)]
    probabilities = [each.murmur.probability for each in counted if each.murmur.probability is not None]
    return max([*probabilities, round(takes.odds.present, 4)] if takes.odds else probabilities, default=None)


def _ranked(reasons: Sequence[Reason]) -> list[Reason]:
    """The weightiest first. Beside a referral for the sound, "no worrying feature" would only confuse."""
    ranked = sorted(reasons, key=lambda each: -ADVICE.index(each.advice))
    is_referred = any(ECHOCARDIOGRAM in each.tests for each in ranked)
    return [each for each in ranked if not (is_referred and each.advice == LISTEN_AGAIN)]


def _confirmed_extra_sounds(takes: Takes, age_years: float | None) -> tuple[str, ...]:
    """The kinds that are abnormal at this age, and are heard clearly or in more than one recording."""
    counts: Counter[str] = Counter()
    for sound in (sound for each in takes.confirmed for sound in each.extra_sounds):
        counts[sound.kind] += 2 if sound.probability >= _CLEAR_EXTRA_SOUND else 1
    usual = (SPLIT_S2, S3) if age_years is not None and age_years < S3_AGE else (SPLIT_S2,)
    return tuple(kind for kind in EXTRA_KINDS if counts[kind] > 1 and kind not in usual)


def _unexplained(takes: Takes) -> Reason:
    """For abnormal recordings in which no murmur or extra sound could be named."""
    text = tr("abnormal sound without a definite murmur")
    if any(is_clear(each) or not each.segments for each in takes.confirmed):
        return Reason(text, REFER, ABNORMAL, (ECHOCARDIOGRAM,))
    return Reason(text, LISTEN_AGAIN, BORDERLINE)
