"""What a murmur is typical of, by its timing, its loudest site and the patient's age. It is no diagnosis."""

from collections.abc import Sequence
from itertools import chain, zip_longest

from pcg_desktop.analysis.exam_result import PatientMurmur
from pcg_desktop.analysis.phrases import VALVE_NAMES
from pcg_desktop.analysis.result import ADULT_AGE
from pcg_desktop.common.translation import tr

from .murmurs import CONTINUOUS, DIASTOLE

FLOW, HUM = "flow murmur", "venous hum"
NAMES = VALVE_NAMES | {
    "VSD": tr("ventricular septal defect"),
    "ASD": tr("atrial septal defect"),
    "PS": tr("pulmonary stenosis"),
    "PR": tr("pulmonary regurgitation"),
    "TR": tr("tricuspid regurgitation"),
    "PDA": tr("patent ductus arteriosus"),
    "coarctation": tr("coarctation of the aorta"),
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


def differential(murmurs: Sequence[PatientMurmur], age_years: float | None, is_worrying: bool) -> tuple[str, ...]:
    """The most typical first. With two murmurs, each one's first cause comes before either's second."""
    return _interleaved([_causes(each, age_years, is_worrying) for each in murmurs])


def _causes(murmur: PatientMurmur, age_years: float | None, is_worrying: bool) -> tuple[str, ...]:
    kind, site = _kind(murmur), _NEAREST.get(murmur.loudest_site or "", murmur.loudest_site)
    child, adult = (causes.split() for causes in _TYPICAL[kind].get(site, _TYPICAL[kind][None]))
    # Rheumatic valve disease is rare in the very young, and its murmur spreads to the axilla, not along the sternum.
    is_septal = (age_years is not None and age_years < 3) or {"tricuspid", "pulmonic"} <= set(murmur.sites)
    if is_septal and child == ["MR", "VSD"]:
        child.reverse()
    if kind == CONTINUOUS and murmur.loudness != "loud":
        child.append(HUM)
    causes = _interleaved([adult, child] if age_years is None else [child if age_years < ADULT_AGE else adult])
    if kind != "ejection" or murmur.loudness == "loud":
        return causes
    return (*causes, FLOW) if is_worrying else (FLOW, *causes)


def _kind(murmur: PatientMurmur) -> str:
    if murmur.phase == CONTINUOUS:
        return CONTINUOUS
    if murmur.phase == DIASTOLE:
        return "early diastolic" if murmur.timing in ("early", "holo") else "filling"
    return {"holo": "holosystolic", "late": "late systolic"}.get(murmur.timing or "", "ejection")


def _interleaved(lists: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*lists)))))
