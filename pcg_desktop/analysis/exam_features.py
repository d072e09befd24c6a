"""What the model of the exam reads: each site's evidence, also under a recording's threshold, summed up over sites."""

from collections import defaultdict
from collections.abc import Sequence
from math import log, nan, sqrt

import numpy as np

from .result import ABNORMAL, EXTRA_KINDS, MURMUR_KINDS, SITES, SNAP, SPLIT_S2, Analysis, Finding
from .terms import Site

PHASES = "systole", "diastole"
_APEX = Site.MITRAL, Site.AXILLA
_BASE = Site.AORTIC, Site.PULMONIC, Site.CAROTID, Site.INFRACLAVICULAR
_QUIET, _SUREST = -4.5, 5  # log odds of a murmur
_USUAL_BEATS = 25  # for a result that kept no count of them
_NEVER_SURE = 0.003  # keeps log odds finite
_NAMED_KIND, _USUAL_SNAP, _USUAL_SPLIT = 0.7, 0.11, 0.25  # typical scores, for results that kept none
Row = dict[str, float]  # by name; NaN is unknown


def exam_features(results: Sequence[Analysis]) -> Row:
    """Of at least one judged recording. Takes of one site are pooled, as if the site had been heard for longer."""
    sites = by_site(results)
    rows = [_pooled(takes) for takes in sites]
    table = np.array([[row[name] for row in rows] for name in rows[0]])
    columns = dict(zip(rows[0], table, strict=True))
    features = {"sites": log(min(len(rows), len(SITES)))}
    for word, values in (("mean", table.mean(axis=1)), ("most", table.max(axis=1)), ("least", table.min(axis=1))):
        features |= {f"{word} {name}": value for name, value in zip(columns, values.tolist(), strict=True)}
    apex = np.array([takes[0].site in _APEX for takes in sites])
    base = np.array([takes[0].site in _BASE for takes in sites])
    for name in (*PHASES, "systolic rise"):
        features[f"{name}, apex over base"] = _difference(columns[name], apex, base)
    # With nothing to compare it with, a murmur points to the valve under the chest piece.
    towards_the_apex = int(apex.all()) - int(base.all())
    features["systole at a lone site"] = towards_the_apex * max(features["most systole"], 0)
    return features


def by_site(results: Sequence[Analysis]) -> list[list[Analysis]]:
    """The takes of each site. A take without a site stands alone."""
    sites = defaultdict(list)
    for index, each in enumerate(results):
        sites[each.site or index].append(each)
    return list(sites.values())


def murmur_log_odds(result: Analysis) -> float:
    """By the recording's verdict. A published method gives only the probability of any abnormal sound."""
    known = (each for each in (result.murmur.probability, result.probability_abnormal) if each is not None)
    probability = next(known, 0.5)
    return log((probability + _NEVER_SURE) / (1 + _NEVER_SURE - probability))


def _pooled(takes: Sequence[Analysis]) -> Row:
    """Each take counts by its clean beats. A normal take through a faulty recorder says little, and gives way."""
    takes = [each for each in takes if each.verdict == ABNORMAL or not each.quality.faults] or takes
    rows = [_evidence(each) for each in takes]
    beats = np.array([each.beats_judged or _USUAL_BEATS for each in takes])
    table = [[row[name] for row in rows] for name in rows[0]]
    pooled = dict(zip(rows[0], np.average(table, axis=1, weights=beats).tolist(), strict=True))
    pooled["brevity"] = float(beats.sum() ** -0.5)  # on few beats, even a healthy heart scores nearer a murmur
    return pooled


def _difference(values: np.ndarray, first: np.ndarray, second: np.ndarray) -> float:
    if not (first.any() and second.any()):
        return nan
    return values[first].mean() - values[second].mean()


def _evidence(result: Analysis) -> Row:
    evidence = result.evidence
    row = {"murmur": murmur_log_odds(result), "clarity": result.quality.score, "support": nan, "fibrillation": 0.0}
    if evidence:
        row["support"] = evidence.phase_support
        row["fibrillation"] = float((evidence.fibrillation or 0) > 0)
    if not (evidence and evidence.murmur_log_odds):
        return row | _from_findings(result)
    s1_db, systole_db, s2_db, _ = evidence.rises_db
    extras = dict(zip(EXTRA_KINDS, evidence.extra_scores, strict=True))
    row |= zip(PHASES, evidence.murmur_log_odds, strict=True)
    row |= zip(MURMUR_KINDS, evidence.murmur_kinds, strict=True)
    row |= {"systolic rise": systole_db, "S1": s1_db - systole_db, "S2": s2_db - systole_db}
    return row | {"snap": sqrt(extras[SNAP]), "split": sqrt(extras[SPLIT_S2])}


def _from_findings(result: Analysis) -> Row:
    """For a result from an earlier release or a published method, which kept nothing that lay under its threshold."""
    findings = result.murmur.findings
    row = dict.fromkeys(PHASES, _QUIET) | dict.fromkeys(MURMUR_KINDS, 0.0)
    for phase in {each.phase for each in findings} or {"systole"}:
        row[phase] = min(max(murmur_log_odds(result), _QUIET), _SUREST)
    for each in findings:
        row[_kind_of(each)] = _NAMED_KIND
    sounds = {each.kind: sqrt(each.probability) for each in result.extra_sounds}
    row |= {"snap": sounds.get(SNAP, _USUAL_SNAP), "split": sounds.get(SPLIT_S2, _USUAL_SPLIT)}
    return row | dict.fromkeys(("systolic rise", "S1", "S2"), nan)


def _kind_of(finding: Finding) -> str:
    if finding.phase == "systole":
        return finding.timing
    if finding.timing in ("early", "holo"):
        return "blow"
    return "rumble"
