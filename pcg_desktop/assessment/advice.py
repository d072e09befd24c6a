"""From an exam's signs, through the table of rules, to what is to be done and by when."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pcg_desktop.analysis.exam_result import (
    ECG,
    ECHOCARDIOGRAM,
    LISTEN_AGAIN,
    NO_ACTION,
    RECORD_AGAIN,
    REFERRALS,
    TESTS,
    TODAY,
    TWO_WEEKS,
    Assessment,
)
from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.analysis.terms import HeartTest, Site, Within
from pcg_desktop.common.translation import tr

from .rules import AT_REST, FEEL_THE_PULSE, IF_CONFIRMED, LEFT_SIDE, RULES, Rule
from .sentence_parts import listed, site_words
from .signs import APEX, DIASTOLIC, LOUD, MURMUR, Sign

_WORST_MURMUR = dict.fromkeys((MURMUR, LOUD, DIASTOLIC), Sign(""))  # the most that a repeat could bring
_URGENCY = {TODAY: tr("refer urgently, today"), TWO_WEEKS: tr("refer urgently, within 2 weeks")}


class _Applied(NamedTuple):
    rule: Rule
    signs: list[list[Sign]]  # those that are present, for each entry of its condition


def advise(signs: Mapping[str, Sign], age_years: float | None) -> Assessment:
    """The advice and its words. What was heard is for the caller to add."""
    applied = _still_useful(signs, age_years)
    if not applied:
        return Assessment(advice=NO_ACTION, outcome=NORMAL)
    first, reasons = applied[0].rule, _reasons(applied)
    rules = [each.rule for each in applied]
    tests = tuple(test for test in TESTS if any(test in rule.tests for rule in rules))
    is_left_lateral = any(rule.step == LEFT_SIDE for rule in rules)
    is_abnormal = any(rule.outcome == ABNORMAL for rule in rules)
    asked: list[Sign] = []
    for each in applied:
        if each.rule.advice == RECORD_AGAIN:
            asked += each.signs[0]
    # A lesser rule's step is told only if the rule adds a reason of its own.
    told = [rule for rule in rules if rule.advice in REFERRALS or rule in reasons.values()]
    steps = _steps(told, tests, _repeat_words(asked, is_left_lateral))
    return Assessment(
        advice=first.advice,
        outcome=ABNORMAL if is_abnormal else first.outcome,
        within=first.within,
        action="; ".join(dict.fromkeys(filter(None, steps))),
        tests=tests,
        record_again_at=_sites(asked),
        left_lateral=is_left_lateral,
        reasons=tuple(reasons),
    )


def _sites(signs: Sequence[Sign]) -> tuple[Site, ...]:
    return tuple(dict.fromkeys(site for sign in signs for site in sign.sites))


def _repeat_words(asked: Sequence[Sign], is_left_lateral: bool) -> str:
    """The apex on the left side has words of its own."""
    sites = _sites(asked)
    if asked and not sites:
        return tr("record again")
    others = [site for site in sites if not (is_left_lateral and site == APEX)]
    if not others:
        return ""
    return tr("record {sites} again", sites=site_words(others))


def _referral_words(tests: tuple[HeartTest, ...], within: Within | None) -> str:
    names = tr("an echocardiogram and ECG") if ECG in tests else tr("an echocardiogram")
    if within is None and tests == (ECG,):
        return tr("take an ECG")
    if within is None:
        return tr("refer for {tests}", tests=names)
    if tests == (ECG,):
        return tr("take an ECG now, and {refer}", refer=_URGENCY[within])
    if tests:
        return tr("{refer}, for {tests}", refer=_URGENCY[within], tests=names)
    return _URGENCY[within]


def _applying(signs: Mapping[str, Sign], age_years: float | None) -> Iterator[_Applied]:
    for rule in RULES:
        found = []
        for entry in rule.entries:
            found.append([signs[key] for key in entry if key in signs])
        if age_years in rule.ages and all(found):
            yield _Applied(rule, found)


def _still_useful(signs: Mapping[str, Sign], age_years: float | None) -> list[_Applied]:
    """The rules that apply, less the requests that would change nothing. Nothing is normal beside another reason."""
    applied = list(_applying(signs, age_years))
    if _is_sent_for_an_echocardiogram(applied):  # it answers whatever more listening could
        applied = [each for each in applied if not _asks_to_listen(each.rule)]
        at_worst = list(_applying({**signs, **_WORST_MURMUR}, age_years))
        could_be_sooner = at_worst[0].rule.within != applied[0].rule.within
        if not could_be_sooner:
            applied = [each for each in applied if not _asks_for_more_sound(each.rule)]
    needing_attention = [each for each in applied if each.rule.outcome != NORMAL]
    return needing_attention or applied


def _is_sent_for_an_echocardiogram(applied: Sequence[_Applied]) -> bool:
    return any(rule.advice in REFERRALS and ECHOCARDIOGRAM in rule.tests for rule, _ in applied)


def _asks_to_listen(rule: Rule) -> bool:
    return rule.step == LEFT_SIDE or (rule.advice == LISTEN_AGAIN and rule.step != FEEL_THE_PULSE)


def _asks_for_more_sound(rule: Rule) -> bool:
    """For a murmur's sake. A repeat for the rate or the rhythm may still add an ECG."""
    return rule.advice == RECORD_AGAIN and rule.step != IF_CONFIRMED


def _reasons(applied: Sequence[_Applied]) -> dict[str, Rule]:
    """Each sign is named once, under the weightiest rule that rests on it."""
    reasons: dict[str, Rule] = {}
    named: set[str] = set()
    for rule, found in applied:
        first = [sign.words for sign in found[0]]
        beside = [sign.words for signs in found[1:] for sign in signs]
        new = [words for words in (*first, *beside) if words not in named]
        if not new:
            continue
        named.update(new)
        if rule.words:
            new = [rule.words.format(sign=first[0])]
        elif beside:
            new = [tr("{signs} with {others}", signs=listed(first), others=listed(beside))]
        for words in new:
            reasons.setdefault(words, rule)
    return reasons


def _steps(rules: Sequence[Rule], tests: tuple[HeartTest, ...], repeat: str) -> Iterator[str]:
    """A referral replaces the lesser suggestions, and nothing may hold up one that is for today."""
    first = rules[0]
    if first.advice not in REFERRALS:
        yield repeat
        yield from (rule.step for rule in rules)
        return
    yield _referral_words(tests, first.within)
    referral_steps = [rule.step for rule in rules if rule.advice in REFERRALS]
    if first.within == TODAY:
        yield from (step for step in referral_steps if step != AT_REST)
        return
    yield from referral_steps
    yield repeat
    for rule in rules:
        is_answered = rule.step in (IF_CONFIRMED, FEEL_THE_PULSE) and ECG in tests
        if rule.advice != NO_ACTION and not is_answered:
            yield rule.step
