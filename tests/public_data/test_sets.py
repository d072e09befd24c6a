"""From the published layouts to what training's loaders read."""

import runpy
import shutil
from collections import Counter

import locations
import numpy as np
import pytest
import soundfile

from pcg_desktop.training.data.datasets import load_all
from pcg_desktop.training.data.rhythm_strips import load_strips
from public_data import folders
from public_data.__main__ import SETS, main
from public_data.subjects import held, listed

PATIENTS = "patient_id,Age,Gender,main_lesions\npatient_015,41,F,AS\npatient_089,22,F,\n"


@pytest.fixture
def fetch(server, published):
    server.files |= published

    def run(*words, only=SETS):
        without = [name for name in SETS if name not in only]
        return main(["--mirror", server.address, *words, *(["--without", *without] if without else [])])

    return run


def by_name(data):
    return {f"{each.source} {each.path.stem}": each for each in load_all(data)}


def address(server, ending):
    return next(name for name in server.files if name.endswith(ending))


def test_every_set_reaches_the_loader_with_its_labels_and_its_sound(fetch, cache):
    assert fetch() == 0
    found = by_name(cache / "listed")
    counts = {"circor": 2, "training-a": 1, "bmd-hs": 16, "yaseen": 1, "senssmarttech": 1}
    assert Counter(each.source for each in found.values() if each.source in counts) == counts
    assert [len(held(cache / "listed", name)) for name in SETS if name.startswith(("noise", "t"))] == [55, 1, 3, 1, 1]
    for each in load_all(cache / "listed"):
        assert np.abs(np.fft.rfft(each.samples, 2000)).argmax() == 100
        assert 0.4 < np.abs(each.samples).max() < 1

    child, adult, valve = found["circor 9979_TV"], found["training-a a0006"], found["bmd-hs AS_015_sit_Aor"].facts
    assert (child.abnormal, child.phases.tolist()) == (True, [[0.1, 0.2, 0]])
    assert (adult.subject, adult.abnormal, adult.good_quality, len(adult.phases)) == ("training-a/C7", True, False, 2)
    assert valve["valves"] == "AS+MR"
    assert (cache / "listed/bmd-hs/patients.csv").read_text() == PATIENTS
    runner = found["senssmarttech 1_10-09-54_pcg"].facts
    assert (runner["person"], runner["age"], runner["exercise"], runner["ecg_bpm"]) == ("1", "40", "after", "120.5")
    assert found["teaching ms-loud-s1-snap"].facts["extra"] == "opening snap"
    assert found["noise baby-cry_1-187207-A"].subject == "noise/baby-cry_1-187207"
    assert (cache / "listed/noise/ambient/README.txt").read_text() == "Credits"


def test_an_ecg_is_cut_to_20_s_and_a_missing_sample_is_no_peak(fetch, cache):
    fetch(only=["noise/ecg"])
    samples, rate = soundfile.read(cache / "listed/noise/ecg/a0006.flac")
    assert (len(samples) / rate, samples[5]) == (20, 0)
    assert samples.std() == pytest.approx(0.9 / np.sqrt(2), abs=0.01)


def test_the_strips_follow_the_annotations(fetch, cache):
    fetch(only=["rhythms"])
    assert [(e.subject, e.rhythm, e.beats, {*e.intervals_s}) for e in load_strips(cache / "listed")] == [
        *[("afdb/04015", "fibrillation", "?" * 50, {0.6})] * 40,
        ("mitdb/200", "regular", "N" * 30, {1}),
        ("mitdb/200", "premature beats", "NNNNNNNNNA" * 3, {1}),
        ("mitdb/200", "bigeminy", "NV" * 20, {0.75}),
        ("mitdb/200", "fibrillation", "N" * 48 + "V?", {0.6}),
    ]


def test_other_subjects_are_fetched_only_on_request_and_kept_apart(fetch, server, cache):
    sets = "circor", "physionet2016", "bmd-hs"
    fetch(only=sets)
    assert not [name for name, _ in server.asked if "/7_" in name or "_085_" in name]
    fetch("--all-subjects", only=sets)
    added = by_name(cache / "all").keys() - by_name(cache / "listed").keys()
    assert len(added) == 10
    assert added >= {"circor 7_MV", "training-a a9999", "bmd-hs MD_085_sit_Tri"}
    assert "patient_085,52,M,MS+AR\n" in (cache / "all/bmd-hs/patients.csv").read_text()


def test_the_workbook_is_not_kept_and_not_needed_again(fetch, server, cache):
    fetch(only=["bmd-hs"])
    workbook = server.files[address(server, "eco.xlsx")]
    stored = [path.read_bytes() for path in cache.rglob("*") if path.is_file()]
    assert not [each for each in stored if each == workbook or b"Name of a patient" in each]
    server.files.clear()
    shutil.rmtree(cache / "listed")
    (copy,) = (cache / "mirrors").iterdir()
    assert main(["--mirror", str(copy), "--without", *(SETS.keys() - {"bmd-hs"})]) == 0
    assert (cache / "listed/bmd-hs/patients.csv").read_text() == PATIENTS


@pytest.mark.parametrize(
    ("rows", "cause"),
    [([["ID", "Severity"], [15, "MS"], [85, "AS"]], "do not agree"), ([["ID", "Grade"]], "no column called Severity")],
)
def test_a_workbook_that_cannot_be_trusted_is_refused(fetch, server, make_workbook, capsys, rows, cause):
    server.files[address(server, "eco.xlsx")] = make_workbook(*rows)
    assert fetch(only=["bmd-hs"]) == 1
    assert cause in capsys.readouterr().out


def test_a_set_that_fails_is_named_and_leaves_nothing_half_made(fetch, server, published, cache, capsys):
    server.files[address(server, "9979_AV_1.wav")] += b"damaged"
    assert fetch(only=["circor", "yaseen"]) == 1
    printed = capsys.readouterr()
    assert "9979_AV_1.wav does not match its published checksum" in printed.out
    assert "It lacks 999 of the 1000 listed" in printed.out
    assert printed.err.endswith("--without circor\n")
    assert [path.name for path in (cache / "listed").iterdir()] == ["yaseen"]
    server.files |= published
    assert fetch(only=["circor", "yaseen"]) == 0


def test_sets_with_no_stated_terms_can_be_left_out_afterwards(fetch, server, cache):
    fetch(only=["yaseen"])
    server.asked.clear()
    assert fetch("--stated-terms-only") == 0
    assert {name for name in SETS if not held(cache / "listed", name)} == {"bmd-hs", "yaseen", "teaching", "noise/lung"}
    assert not [name for name, _ in server.asked if "BMD" in name]


def test_run_gives_training_the_cache_unless_told_otherwise(fetch, cache, tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "SHARED", tmp_path / "shared")
    with_data = runpy.run_path(str(locations.PROJECT / "run"))["with_data"]
    with pytest.raises(SystemExit, match="run data"):
        with_data([])
    (tmp_path / "shared/data/circor").mkdir(parents=True)
    assert with_data([]) == ["--data", str(tmp_path / "shared/data")]
    fetch(only=["yaseen"])
    assert with_data(["--steps", "9"]) == ["--data", str(cache / "listed"), "--steps", "9"]
    assert with_data(["--data=mine"]) == ["--data=mine"]


def test_the_tests_take_no_folder_with_other_subjects_than_the_listed(fetch, tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "SHARED", tmp_path / "shared")
    fetch(only=["yaseen"])
    with pytest.raises(pytest.skip.Exception, match="exactly the listed subjects of circor"):
        locations.public_recordings()


def test_the_list_names_the_subjects_of_the_shared_recordings():
    data = locations.shared("data")
    assert {name: held(data, name) for name in SETS} == listed()
