"""From an exam's signs, through the table of rules, to what is to be done and by when."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pcg_desktop.analysis.exam_result import (
    ECG,
    ECHOCARDIOGRAM,
    LISTEN_AGAIN,
    NO_ACTION,
    RECORD_AGAIN,
    REFER,
    REFER_URGENTLY,
    TESTS,
    TODAY,
    TWO_WEEKS,
    Assessment,
)
from pcg_desktop.analysis.result import ABNORMAL, NORMAL
from pcg_desktop.common.translation import tr

from .rules import AT_REST, IF_CONFIRMED, LEFT_SIDE, RULES, Rule
from .sentence_parts import listed, site_words
from .signs import APEX, Sign

_REFERRALS = REFER, REFER_URGENTLY
_URGENCY = {TODAY: tr("refer urgently, today"), TWO_WEEKS: tr("refer urgently, within 2 weeks")}


class _Applied(NamedTuple):
    rule: Rule
    signs: list[list[Sign]]  # those that are present, for each entry of its condition


def advise(signs: Mapping[str, Sign], age_years: float | None) -> Assessment:
    """The advice and its words. What was heard is for the caller to add."""
    applied = _still_useful(list(_applying(signs, age_years)))
    if not applied:
        return Assessment(advice=NO_ACTION, outcome=NORMAL)
    first, reasons = applied[0].rule, _reasons(applied)
    tests = tuple(test for test in TESTS if any(test in rule.tests for rule, _ in applied))
    asked = [sign for rule, found in applied if rule.advice == RECORD_AGAIN for sign in found[0]]
    sites = tuple(dict.fromkeys(site for sign in asked for site in sign.sites))
    is_left_lateral = any(rule.step == LEFT_SIDE for rule, _ in applied)
    others = [site for site in sites if not (is_left_lateral and site == APEX)]
    repeat = tr("record {sites} again", sites=site_words(others)) if others else ""
    repeat = tr("record again") if asked and not sites else repeat
    rules = [rule for rule, _ in applied if rule.advice in _REFERRALS or rule in reasons.values()]
    return Assessment(
        advice=first.advice,
        outcome=ABNORMAL if any(rule.outcome == ABNORMAL for rule, _ in applied) else first.outcome,
        within=first.within,
        action="; ".join(dict.fromkeys(filter(None, _steps(rules, tests, repeat)))),
        tests=tests,
        record_again_at=sites,
        left_lateral=is_left_lateral,
        reasons=tuple(reasons),
    )


def _referral_words(tests: tuple[str, ...], within: str | None) -> str:
    if tests == (ECG,):
        return tr("take an ECG now, and {refer}", refer=_URGENCY[within]) if within else tr("take an ECG")
    names = tr("an echocardiogram and ECG") if ECG in tests else tr("an echocardiogram")
    if not within:
        return tr("refer for {tests}", tests=names)
    return tr("{refer}, for {tests}", refer=_URGENCY[within], tests=names) if tests else _URGENCY[within]


def _applying(signs: Mapping[str, Sign], age_years: float | None) -> Iterator[_Applied]:
    for rule in RULES:
        found = [[signs[key] for key in entry if key in signs] for entry in rule.entries]
        if age_years in rule.ages and all(found):
            yield _Applied(rule, found)


def _still_useful(applied: list[_Applied]) -> list[_Applied]:
    """An echocardiogram answers whatever more listening could, and nothing is normal beside another reason."""
    is_referred = any(rule.advice in _REFERRALS and ECHOCARDIOGRAM in rule.tests for rule, _ in applied)
    if is_referred:
        applied = [each for each in applied if each.rule.advice != LISTEN_AGAIN and each.rule.step != LEFT_SIDE]
    needing_attention = [each for each in applied if each.rule.outcome != NORMAL]
    return needing_attention or applied


def _reasons(applied: Sequence[_Applied]) -> dict[str, Rule]:
    """Each sign is named once, under the weightiest rule that rests on it."""
    reasons: dict[str, Rule] = {}
    named: set[str] = set()
    for rule, found in applied:
        first, *others = ([sign.words for sign in signs] for signs in found)
        beside = [words for each in others for words in each]
        if new := [words for words in (*first, *beside) if words not in named]:
            together = tr("{signs} with {others}", signs=listed(first), others=listed(beside))
            for words in [rule.words.format(sign=first[0])] if rule.words else [together] if beside else new:
                reasons.setdefault(words, rule)
            named.update(new)
    return reasons


def _steps(rules: Sequence[Rule], tests: tuple[str, ...], repeat: str) -> Iterator[str]:
    """A referral replaces the lesser suggestions, and nothing may hold up one that is for today."""
    first = rules[0]
    is_referred, is_today = first.advice in _REFERRALS, first.within == TODAY
    if is_referred:
        yield _referral_words(tests, first.within)
    yield from (each.step for each in rules if each.advice in _REFERRALS and not (is_today and each.step == AT_REST))
    if not is_today:
        yield repeat
        for rule in rules:
            if not (is_referred and (rule.advice == NO_ACTION or (rule.step == IF_CONFIRMED and ECG in tests))):
                yield rule.step
