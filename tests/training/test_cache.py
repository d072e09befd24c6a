from pcg_desktop.training import cache
from pcg_desktop.training.cache import Cache, code_digest


def test_a_result_is_computed_once_for_each_stage_and_settings(tmp_path):
    calls = []

    def kept(stage, settings):
        return Cache(tmp_path).kept(stage, cache, settings, lambda: calls.append(0) or len(calls))

    assert [kept("a", 1), kept("a", 1), kept("a", 2), kept("b", 1), kept("a", 2)] == [1, 1, 2, 3, 2]


def test_the_key_follows_the_code_that_a_stage_imports_and_nothing_else(tmp_path):
    files = {
        "stage": "from .near import a\n",
        "near": "from project.deep import far\n",
        "deep/far": "RATE = 1\n",
        "unrelated": "RATE = 1\n",
    }

    def key(name, **changes):
        package = tmp_path / name / "project"
        (package / "deep").mkdir(parents=True)
        for module, text in (files | changes).items():
            (package / f"{module}.py").write_text(text)
        return code_digest("project.stage", package)

    assert key("first") == key("other file", unrelated="RATE = 2\n")
    assert key("second") == key("comment", near="from project.deep import far  # why\n")
    assert key("third") != key("constant", **{"deep/far": "RATE = 2\n"})
