"""The manual against the models that are committed, and against itself."""

import re

import pytest
from locations import PROJECT

from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.analysis.models.exam_model import bundled_exam_model
from pcg_desktop.methods import PAPERS
from pcg_desktop.methods.measured_accuracy import measured_accuracy
from pcg_desktop.methods.method_model import active_model

pytestmark = pytest.mark.shipped_models
PAGES = [*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md")]


def text(name):
    return (PROJECT / name).read_text("utf-8")


def rows(page):
    """The first cell and the others of each table row that has a figure in its second."""
    lines = [line.strip("| ").split(" | ") for line in page.splitlines() if line.startswith("| ")]
    return [(first, others) for first, *others in lines if re.fullmatch(r"[\d.]+( %)?", others[0])]


def test_the_figures_are_those_of_the_committed_models():
    assert f"`{bundled_models().name}` and `{bundled_exam_model().name}`" in text("docs/figures.md")


def test_no_page_names_another_default_model():
    named = {name for page in PAGES for name in re.findall(r"default-\d-[0-9a-f]{8}", page.read_text("utf-8"))}
    assert named == {bundled_models().name}


def test_the_app_shows_the_accuracy_that_the_pages_give():
    unseen = dict(rows(text("docs/figures.md")))["circor: balanced accuracy"]
    assert f"{measured_accuracy(bundled_models().name).balanced_accuracy:.3f}" == unseen[0]
    for name in (active_model(method).name for method in PAPERS):
        (line,) = [each for each in text("docs/method-figures.md").splitlines() if name in each]
        assert f"{measured_accuracy(name).balanced_accuracy:.2f} (" in line.split(" | ")[-2]


@pytest.mark.parametrize("page", ["README.md", "docs/model-card.md"])
def test_a_page_repeats_the_figures_rightly(page):
    """A row is either copied whole, or gives a percentage and links to its measure by the link's title."""
    figures, repeated = dict(rows(text("docs/figures.md"))), rows(text(page))
    linked = re.findall(r'\[(\d+) %\]\((?:docs/)?figures\.md "([^"]+)"\)', text(page))
    assert repeated and all(figures[name] == cells for name, cells in repeated)
    assert linked and all(abs(100 * float(figures[name][0]) - int(shown)) <= 0.55 for shown, name in linked)
    assert len(re.findall(r"\d %", text(page))) == len(linked) + sum(len(cells) for _, cells in repeated)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)(?:#([^) ]+))?", page.read_text("utf-8")):
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.MULTILINE) if anchor else ()
        anchors = {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}
        assert path.exists() and (not anchor or anchor in anchors), (target, anchor)
