"""A user's own model as each earlier release wrote it: that release's bundled model with a refitted verdict."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import pcg_desktop as pcg
from pcg_desktop.analysis.models import default_model
from pcg_desktop.audio.files.read_write import read_samples
from pcg_desktop.training.local_learning import improve
from pcg_desktop.training.train_own import case_of

pytestmark = pytest.mark.shipped_models
NAMES = {"30b01f1": "local-1-7cffd4b2", "5d6ff99": "local-2-aad833a4", "e09ce95": "local-3-c92c14f2"}
NAMES |= {"4c2df49": "local-4-e6bdd6be"}


@pytest.fixture(params=NAMES)
def release(request):
    return request.param


@pytest.fixture
def own_folder(release):
    if not shutil.which("git"):
        pytest.skip("needs git, to take that release's model from the history")
    folder = default_model.own_models_folder()
    folder.mkdir(parents=True)
    names = [default_model.MAIN_FILE] if release == "4c2df49" else [default_model.MAIN_FILE, "valves.npz"]
    for name in names:
        shown = subprocess.run(
            ["git", "show", f"{release}:models/{name}"], capture_output=True, cwd=Path(__file__).parent
        )
        if shown.returncode:
            pytest.skip("this checkout lacks the history that holds that release's model")
        (folder / name).write_bytes(shown.stdout)
    with np.load(folder / default_model.MAIN_FILE) as released:
        arrays = dict(released) | {"about.kind": np.array("local")}
    np.savez(folder / default_model.MAIN_FILE, **arrays)
    return folder


def test_it_keeps_its_name_and_its_verdicts(own_folder, release, real_murmur, real_normal):
    murmur, normal = pcg.analyze_file(real_murmur), pcg.analyze_file(real_normal)
    assert (murmur.model, murmur.verdict, normal.verdict) == (NAMES[release], "abnormal", "normal")
    assert murmur.murmur.findings[0].phase == "systole" and murmur.valve_patterns and not murmur.extra_sounds
    is_of_an_earlier_format = default_model.active_models().format < default_model.bundled_models().format
    assert default_model.own_model_is_outdated() >= is_of_an_earlier_format and normal.rhythm == "regular"


def test_learning_again_moves_to_the_bundled_network_and_can_be_undone_whole(own_folder, real_murmur, real_normal):
    before = pcg.analyze_file(real_murmur)
    paths = 2 * [real_murmur, real_normal]
    cases = [case_of(read_samples(path), str(index), path == real_murmur) for index, path in enumerate(paths)]
    default_model.adopt(improve(default_model.bundled_models(), cases).models)
    assert pcg.analyze_file(real_murmur).model.startswith(f"local-{default_model.bundled_models().format}-")
    assert not default_model.own_model_is_outdated()
    default_model.undo_adoption()
    assert pcg.analyze_file(real_murmur) == before
