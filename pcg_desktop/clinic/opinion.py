"""The app's opinion of an exam, in the words that the window and the report share."""

from dataclasses import dataclass

from ..analysis.phrases import finding_line
from ..analysis.result import INCONCLUSIVE, NORMAL, SITES
from ..language import titled, tr
from ..records.model import Visit
from .compare import weightiest


@dataclass(frozen=True)
class Opinion:
    outcome: str
    is_partial: bool  # normal, but with standard sites missing, which must not look like a clean bill
    findings: tuple[str, ...]  # each distinct one, with its sites
    remarks: str
    gaps: str  # the standard sites that are missing, by name

    @property
    def words(self) -> str:
        return tr("Normal where recorded") if self.is_partial else titled(self.outcome)


def opinion_of(visit: Visit) -> Opinion:
    exam = visit.summary()
    findings, remarks = [], exam.explanation
    for line in map(finding_line, exam.findings):
        if f"{line}." in remarks or ":" in line:
            findings.append(line)
            remarks = remarks.replace(f"{line}.", "")
    missing = exam.missing_sites if visit.patient or any(each.site for each in visit.recordings) else ()
    tried = {each.site for each in visit.recordings if not each.discarded}
    untried, unusable = (", ".join(tr(site) for site in missing if (site in tried) == kind) for kind in (False, True))
    gaps = [
        untried and tr("Not recorded: {sites}.", sites=untried),
        unusable and tr("No usable recording: {sites}.", sites=unusable),
    ]
    partial = exam.outcome == NORMAL and bool(missing)
    return Opinion(exam.outcome, partial, tuple(findings), " ".join(remarks.split()), " ".join(filter(None, gaps)))


def progress(visit: Visit) -> str:
    done = {each.site for each in visit.recordings if visit.is_usable(each)}
    return tr("{count} of {all} sites recorded", count=len(done.intersection(SITES)), all=len(SITES))


def site_outcomes(visit: Visit) -> dict[str, str]:
    """For the chest map. A site with an unjudged recording is not normal."""
    unjudged = {each.site for each in visit.unjudged()}
    return {
        site: INCONCLUSIVE if site in unjudged and result.verdict == NORMAL else result.outcome
        for site, (_, result) in weightiest(visit).items()
        if site
    }
