"""What was heard in an exam, in a few sentences, as its assessment weighs it."""

from collections.abc import Iterator, Sequence

from pcg_desktop.analysis import recording_wording
from pcg_desktop.analysis.exam_result import Exam, ExamFinding, PatientMurmur
from pcg_desktop.analysis.result import ABNORMAL, NORMAL, SITES, SPLIT_S2, Analysis
from pcg_desktop.common.translation import tr

from .sentence_parts import lowered, place_words, site_words
from .signs import apex_split
from .takes import Takes, sites_of


def explanation(exam: Exam, takes: Takes) -> str:
    """What was found, or that nothing was, and then what the signal and the repeats leave open."""
    if not exam.recordings:
        return tr("No recordings.")
    lines = list(_findings(exam, takes)) or list(_nothing_found(exam, takes))
    if takes.poor:
        lines.append(tr("The sound at {sites} is too poor to rely on.", sites=place_words(takes.poor)))
    if takes.disagreeing_sites:
        sites = site_words(takes.disagreeing_sites)
        lines.append(tr("The takes at {sites} disagree, and a normal one does not cancel the other.", sites=sites))
    lines += _settled_doubts(exam, takes)
    return " ".join(lines)


def _settled_doubts(exam: Exam, takes: Takes) -> Iterator[str]:
    """Worded so that it cannot be read as taking back a finding that stands."""
    standing = (*takes.confirmed, *takes.suspect, *takes.doubtful)
    sites = [site for site in exam.assessment.unconfirmed_sites if site not in sites_of(standing)]
    if sites and standing:
        yield tr("Apart from that, a doubtful take at {sites} was not confirmed.", sites=site_words(sites))
    elif sites:
        yield tr("A doubtful take at {sites} was not borne out by the others.", sites=site_words(sites))


def _findings(exam: Exam, takes: Takes) -> Iterator[str]:
    assessment, split = exam.assessment, apex_split(takes)
    extras = [each for each in exam.findings if each.kind in assessment.extra_sounds]
    yield from map(_murmur_sentence, assessment.murmurs)
    yield from (f"{recording_wording.finding_line(each)}." for each in extras)
    if takes.confirmed and not assessment.murmurs:
        if any(each.verdict == NORMAL for each in takes.confirmed):
            yield tr("No single recording holds a definite murmur, but taken together they point to one.")
        elif not extras:
            yield tr("An abnormal sound at {sites}, with no definite murmur.", sites=place_words(takes.confirmed))
    if takes.suspect or takes.doubtful:
        yield _doubtful_sentence(exam, takes.suspect or takes.doubtful)
    if split.doubtful or split.confirmed:
        yield recording_wording.PROBABLE_SNAP
    if takes.has_faint_diastole:
        yield tr("Diastole may hold a faint murmur, too weak to be sure of.")


def _nothing_found(exam: Exam, takes: Takes) -> Iterator[str]:
    heard = [each for each in takes.judged if each not in takes.poor]
    if heard and exam.missing_sites and sites_of(heard):
        yield tr("No murmur was heard at {sites}.", sites=place_words(heard))
    elif len(heard) == 1:
        yield tr("No murmur was heard in this one recording.")
    elif heard and takes.poor:
        yield tr("No murmur was heard at the other sites.")
    elif heard:
        yield tr("No murmur was heard.")


def _doubtful_sentence(exam: Exam, doubtful: Sequence[Analysis]) -> str:
    places = place_words(doubtful)
    if all(each.verdict != ABNORMAL for each in doubtful):
        return tr("The sound at {sites} comes close to a faint murmur.", sites=places)
    if any(each.murmur.findings for each in doubtful):
        return tr("A possible soft murmur at {sites}, too faint to describe.", sites=places)
    kinds = {sound.kind for each in doubtful for sound in each.extra_sounds} - {SPLIT_S2}
    names = [recording_wording.finding_name(each) for each in exam.findings if each.kind in kinds]
    name = lowered(names[0]) if names else tr("abnormal sound")
    return tr("A possible {finding} at {sites}, not confirmed.", finding=name, sites=places)


def _murmur_sentence(murmur: PatientMurmur) -> str:
    finding = ExamFinding(kind="murmur", phase=murmur.phase, timing=murmur.timing, sites=(), recordings=0)
    kind = recording_wording.finding_name(finding).lower()
    name = tr("A {loudness} {murmur}", loudness=tr(murmur.loudness), murmur=kind)
    if not murmur.sites:
        return f"{name}."
    if len(murmur.sites) == 1:
        return tr("{name} at {site}.", name=name, site=site_words(murmur.sites))
    loudest, others = site_words(murmur.sites[:1]), site_words(murmur.sites[1:])
    if set(murmur.sites) == set(SITES):
        return tr("{name}, loudest at {site} and heard at all four.", name=name, site=loudest)
    return tr("{name}, loudest at {site} and also heard at {others}.", name=name, site=loudest, others=others)
