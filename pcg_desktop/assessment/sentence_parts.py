"""Small joints of a sentence."""

from collections.abc import Sequence

from pcg_desktop.analysis.result import Analysis
from pcg_desktop.common.translation import tr

from .takes import sites_of


def site_words(sites: Sequence[str]) -> str:
    names = listed([tr(each) for each in sites])
    return tr("the {site} site", site=names) if len(sites) == 1 else tr("the {sites} sites", sites=names)


def place_words(results: Sequence[Analysis]) -> str:
    """Where these were recorded."""
    named = [site_words(sites)] if (sites := sites_of(results)) else []
    return listed(named + [tr("an unnamed site")] * any(not each.site for each in results))


def listed(words: Sequence[str], conjunction: str = tr("and")) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def lowered(text: str) -> str:
    return text[:1].lower() + text[1:]
