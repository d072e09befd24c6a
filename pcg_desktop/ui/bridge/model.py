"""What the records hold."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from ...analysis.exam import summarize_exam
from ...analysis.result import Analysis, Exam

CONCLUSIONS = ("normal", "abnormal", "uncertain")
_SITE_WORDS = {
    "aortic": ("av", "aor", "aortic"),
    "pulmonic": ("pv", "pul", "pulmonic", "pulmonary"),
    "tricuspid": ("tv", "tri", "tricuspid"),
    "mitral": ("mv", "mit", "mitral", "apex"),
}


@dataclass(frozen=True)
class Patient:
    id: str
    name: str
    born: str = ""  # ISO date
    identifier: str = ""  # the clinic's own

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.name, self.born and f"born {self.born}", self.identifier)))


@dataclass(frozen=True)
class Take:
    """One recording of a visit. `id` is None while it is only a file that was opened."""

    path: Path
    name: str
    site: str | None = None
    id: str | None = None
    visit_id: str | None = None
    retaken: bool = False  # kept, but no longer part of the exam's verdict
    analysis: Analysis | None = None  # the latest, with the clinician's corrections


@dataclass(frozen=True)
class Visit:
    """An exam as it is stored. A quick recording is a visit of one take and no patient."""

    id: str | None
    started: str  # ISO time with its zone
    patient: Patient | None = None
    notes: str = ""
    conclusion: str = ""  # the clinician's own: one of CONCLUSIONS, or none yet
    takes: tuple[Take, ...] = ()

    def counted(self) -> list[tuple[Take, Analysis]]:
        return [
            (take, replace(take.analysis, site=take.site, file=take.name or None))
            for take in self.takes
            if take.analysis and not take.retaken
        ]

    def summary(self) -> Exam:
        return summarize_exam(analysis for _, analysis in self.counted())

    def without_identity(self) -> "Visit":
        """File names and notes go too, since either may name the patient."""
        return replace(self, patient=None, notes="", takes=tuple(replace(take, name="") for take in self.takes))


def guess_site(name: str) -> str | None:
    """From names such as `123_AV` or `MR_004_sit_Mit`. It labels a recording; no classifier is told."""
    words = set(re.findall(r"[^\W\d_]+", name.casefold()))
    sites = [site for site, marks in _SITE_WORDS.items() if words.intersection(marks)]
    return sites[0] if len(sites) == 1 else None


def safe_file_name(text: str) -> str:
    """A name in any script that cannot leave its folder, on any system."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', " ", text)[:60].strip(". ")
    return f"_{name}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name) else name or "recording"


def local_time(iso_time: str) -> str:
    return f"{datetime.fromisoformat(iso_time).astimezone():%Y-%m-%d %H:%M}"
