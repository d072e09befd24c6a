"""Small joints of a sentence."""

from collections.abc import Sequence

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.common.translation import tr

from .takes import sites_of


def site_words(sites: Sequence[str]) -> str:
    """Such as "the aortic and mitral sites"."""
    names = listed([tr(each) for each in sites])
    if len(sites) == 1:
        return tr("the {site} site", site=names)
    return tr("the {sites} sites", sites=names)


def place_words(results: Sequence[Analysis]) -> str:
    """Where these were recorded."""
    places = []
    if sites_of(results):
        places.append(site_words(sites_of(results)))
    if any(not each.site for each in results):
        places.append(tr("an unnamed site"))
    return listed(places)


def listed(words: Sequence[str], conjunction: str = tr("and")) -> str:
    """Such as "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def capitalised(text: str) -> str:
    """Only the first letter changes, so that "ECG" stays as it is."""
    return text[:1].upper() + text[1:]


def lowered(text: str) -> str:
    """Only the first letter changes."""
    return text[:1].lower() + text[1:]
