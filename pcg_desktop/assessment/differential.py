"""What a murmur is typical of, by the exam's model and by the textbook's table. It is no diagnosis."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import chain, zip_longest

from pcg_desktop.analysis.exam_result import PatientMurmur
from pcg_desktop.analysis.recording_wording import VALVE_NAMES
from pcg_desktop.analysis.result import ADULT_AGE, ValvePatterns
from pcg_desktop.common.translation import tr

from .history import BLUE, FAINTING, FAMILY_HISTORY
from .murmurs import CONTINUOUS, DIASTOLE, SYSTOLE

FLOW, HUM, HCM, TETRALOGY = "flow murmur", "venous hum", "HCM", "tetralogy"
SYSTOLIC_VALVES, DIASTOLIC_VALVES = ("AS", "MR"), ("AR", "MS")
YOUNG_YEARS = 40
_LIKELY = 0.5
NAMES = VALVE_NAMES | {
    "VSD": tr("ventricular septal defect"),
    "ASD": tr("atrial septal defect"),
    "PS": tr("pulmonary stenosis"),
    "PR": tr("pulmonary regurgitation"),
    "TR": tr("tricuspid regurgitation"),
    "PDA": tr("patent ductus arteriosus"),
    "coarctation": tr("coarctation of the aorta"),
    HCM: tr("hypertrophic cardiomyopathy"),
    TETRALOGY: tr("tetralogy of Fallot"),
    FLOW: tr("a flow murmur"),
    HUM: tr("a venous hum"),
}
_NEAREST = {"erb": "tricuspid", "carotid": "aortic", "axilla": "mitral", "infraclavicular": "pulmonic"}
# By kind of murmur and loudest site: in a child, and in an adult. None stands for any other site.
_TYPICAL: dict[str, dict[str | None, tuple[str, str]]] = {
    "holosystolic": {
        "aortic": ("AS VSD", "AS MR"),
        "pulmonic": ("VSD PS", "AS MR PS"),
        "tricuspid": ("VSD MR TR", "MR TR VSD"),
        "mitral": ("MR VSD", "MR AS"),
        None: ("VSD MR", "MR AS"),
    },
    "ejection": {
        "aortic": ("AS", "AS"),
        "pulmonic": ("PS ASD", "AS ASD PS"),
        "tricuspid": ("VSD AS", "AS MR"),
        "mitral": ("MR VSD", "MR AS"),
        "back": ("coarctation PS", "coarctation MR"),
        None: ("PS VSD AS", "AS MR"),
    },
    "late systolic": {None: ("MR", "MR")},
    "early diastolic": {"pulmonic": ("PR AR", "AR PR"), "mitral": ("AR MS", "AR MS"), None: ("AR PR", "AR")},
    "filling": {"mitral": ("MS VSD", "MS AR"), "tricuspid": ("ASD MS", "MS AR"), None: ("MS AR", "MS AR")},
    CONTINUOUS: {None: ("PDA", "PDA")},
}


def differential(
    murmurs: Sequence[PatientMurmur],
    valves: ValvePatterns | None,
    age_years: float | None,
    history: Sequence[str],
    is_worrying: bool,
) -> tuple[str, ...]:
    """The most typical first. With two murmurs, each one's first cause comes before either's second."""
    tables = [_with_history(_causes(each, age_years), each, age_years, history) for each in murmurs]
    causes = _interleaved(tables)
    if valves:
        scores, rarer = asdict(valves), [each for each in causes if each not in VALVE_NAMES]
        phases = (SYSTOLIC_VALVES, DIASTOLIC_VALVES) if len(murmurs) > 1 else (tuple(scores),)
        heads = sorted((max(each, key=scores.__getitem__) for each in phases), key=lambda each: -scores[each])
        causes = tuple(dict.fromkeys((*heads, *likely_valves(valves), *rarer)))
    if any(_kind(each) == "ejection" and each.loudness != "loud" for each in murmurs):
        return (*causes, FLOW) if is_worrying else (FLOW, *causes)
    return causes


def likely_valves(valves: ValvePatterns | None) -> list[str]:
    scores = asdict(valves) if valves else {}
    return sorted((each for each in scores if scores[each] >= _LIKELY), key=lambda each: -scores[each])


def _with_history(
    causes: tuple[str, ...], murmur: PatientMurmur, age_years: float | None, history: Sequence[str]
) -> tuple[str, ...]:
    """Adds the causes of a systolic murmur that only the history points to."""
    if murmur.phase != SYSTOLE:
        return causes
    if FAINTING in history or FAMILY_HISTORY in history:
        leads = FAINTING in history and _kind(murmur) == "ejection" and (age_years or YOUNG_YEARS) < YOUNG_YEARS
        causes = (HCM, *causes) if leads else (*causes, HCM)
    if BLUE in history and age_years is None:
        return *causes, TETRALOGY
    return (TETRALOGY, *causes) if BLUE in history and (age_years or 0) < ADULT_AGE else causes


def _causes(murmur: PatientMurmur, age_years: float | None) -> tuple[str, ...]:
    kind, site = _kind(murmur), _NEAREST.get(murmur.loudest_site or "", murmur.loudest_site)
    child, adult = (causes.split() for causes in _TYPICAL[kind].get(site, _TYPICAL[kind][None]))
    # Rheumatic valve disease is rare in the very young, and its murmur spreads to the axilla, not along the sternum.
    is_septal = (age_years is not None and age_years < 3) or {"tricuspid", "pulmonic"} <= set(murmur.sites)
    if is_septal and child == ["MR", "VSD"]:
        child.reverse()
    if kind == CONTINUOUS and murmur.loudness != "loud":
        child.append(HUM)
    return _interleaved([adult, child] if age_years is None else [child if age_years < ADULT_AGE else adult])


def _kind(murmur: PatientMurmur) -> str:
    if murmur.phase == CONTINUOUS:
        return CONTINUOUS
    if murmur.phase == DIASTOLE:
        return "early diastolic" if murmur.timing in ("early", "holo") else "filling"
    return {"holo": "holosystolic", "late": "late systolic"}.get(murmur.timing or "", "ejection")


def _interleaved(lists: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*lists)))))
