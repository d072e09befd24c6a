"""The exam command."""

import csv
import json
import shutil
from dataclasses import replace

import exported_exam as exams
import pytest

import pcg_desktop as pcg
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.cli import main
from pcg_desktop.common.release import VERSION

ABBREVIATIONS = {"aortic": "AV", "pulmonic": "PV", "tricuspid": "TV", "mitral": "MV"}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


@pytest.fixture
def files_of(tmp_path, monkeypatch):
    """Writes a file for each take, which is then analysed as that take's result."""

    results = {}

    def write(takes, patient="7", names=()):
        names = names or [f"{patient}_{ABBREVIATIONS[site]}_{at}.wav" for at, (site, _) in enumerate(takes)]
        results.update((name, result) for name, (_, result) in zip(names, takes, strict=True))
        for name in names:
            (tmp_path / name).write_text(name)

        def analysed(path, site, _method, age_years, *_, **__):
            if path.name not in results:
                raise pcg.AudioError(f"Cannot read {path.name}: it is damaged.")
            return at_age(replace(results[path.name], file=str(path), site=site), age_years)

        monkeypatch.setattr("pcg_desktop.api.analyze_file", analysed)
        return names

    return write


def test_it_gives_what_the_python_interface_gives(run, simulated_wav):
    simulated_wav("7_AV.wav", murmur=True), simulated_wav("7_MV.wav")
    status, out, said = run("exam", "7_*.wav", "--age", "6", "--history", "Chest-pain", "--history", "family", "--json")
    results = [pcg.analyze_file(f"7_{ABBREVIATIONS[site]}.wav", site, age_years=6) for site in ("aortic", "mitral")]
    assert (status, said) == (0, "")
    assert json.loads(out) == pcg.summarize_exam(results, ["chest pain", "family history"]).to_dict()
    assert json.loads(out)["assessment"]["history"] == ["chest pain", "family history"]


@pytest.mark.parametrize(
    ("takes", "first_line", "more"),
    [
        (exams.MURMURS, "Abnormal: refer for an echocardiogram", "typical of"),
        (exams.PAUSING, "take an ECG", "150 bpm, fast for the age, irregular rhythm (pauses of up to 3.2 s)"),
        (exams.UNCONFIRMED, "one doubtful take was not confirmed", "7_PV_4.wav: doubtful, and not confirmed"),
    ],
)
def test_its_text_leads_with_the_advice(run, files_of, takes, first_line, more):
    status, out, _ = run("exam", *files_of(takes), "--age", "6")
    assert status == 0 and first_line in out.splitlines()[0] and more in out
    assert (".wav: abnormal" in out) == (takes is exams.MURMURS)


def test_an_unreadable_file_is_never_passed_over_as_normal(run, files_of):
    names = files_of(exams.HEALTHY)
    assert json.loads(run("exam", *names, "--json")[1])["assessment"]["advice"] == "none"
    status, out, said = run("exam", *names, "7_MV_9.wav", "--json")
    assert (status, json.loads(out)["assessment"]["advice"]) == (1, "listen again") and "7_MV_9.wav" in said
    assert run("exam", "gone.wav", "--json")[:2] == (1, "")


def test_a_recording_given_twice_does_not_confirm_itself(run, files_of):
    (name,) = files_of(exams.UNCONFIRMED[-1:])
    shutil.copy(name, "7_PV copy.wav")
    status, out, said = run("exam", name, name, "7_PV copy.wav", "--json")
    assert (status, len(json.loads(out)["recordings"]), said.count("same recording")) == (0, 1, 1)


def test_the_files_of_several_patients_are_remarked_on(run, files_of):
    assert "several patients (7, 8)" in run("exam", *files_of(exams.HEALTHY), "8_AV.wav")[2]


def test_a_day_of_folders_gives_an_exam_for_each_patient(run, files_of, tmp_path):
    for patient, takes in (("Ana", exams.HEALTHY), ("=Bo", exams.MURMURS)):
        (tmp_path / "day" / patient).mkdir(parents=True)
        for name in files_of(takes, patient):
            shutil.move(name, tmp_path / "day" / patient)
    (tmp_path / "day/Cy").mkdir(), (tmp_path / "day/Cy/apex.wav").touch()
    assert "several patients (" in (said := run("exam", "day")[2]) and "Add --by-patient" in said

    status, out, said = run("exam", "day", "--by-patient", "--age", "6", "--json")
    found = {each["patient"]["name"]: each for each in map(json.loads, out.splitlines())}
    advice = {"=Bo": "refer", "Ana": "none", "Cy": "record again"}
    assert {name: each["assessment"]["advice"] for name, each in found.items()} == advice
    assert status == 1 and "apex.wav" in said and "several" not in said
    assert found["Ana"] == json.loads(run("exam", "day/Ana", "--age", "6", "--json")[1]) | {"patient": {"name": "Ana"}}
    assert sorted(line.split(":")[0] for line in run("exam", "day", "--by-patient")[1].splitlines()) == list(advice)

    assert run("exam", "day", "--by-patient", "--age", "6", "--csv", "day/all.csv")[:2] == (1, "")
    rows = {row["patient"]: row for row in csv.DictReader((tmp_path / "day/all.csv").read_text("utf-8").splitlines())}
    assert (rows["'=Bo"]["advice"], rows["Ana"]["advice"], rows["Ana"]["error"]) == ("refer", "none", "")
    assert "damaged" in rows["Cy"]["error"]


def test_a_site_that_comes_again_under_one_name_raises_the_question(run, files_of):
    names = ["North_AV_1.wav", "North_AV_2.wav", "North_AV_3.wav", "South_AV.wav"]
    files_of(exams.HEALTHY[:4], names=names)
    status, out, said = run("exam", ".", "--by-patient", "--json")
    north, south = (json.loads(line)["patient"] for line in out.splitlines())
    assert status == 0 and "Is North one patient? The aortic site comes 3 times" in said and "South" not in said
    assert north["question"] in said and south == {"name": "South"}
    assert "one patient?" in run("exam", ".", "--by-patient")[1].splitlines()[0]


def test_a_file_without_a_site_is_named_and_its_site_can_be_given(run, files_of, tmp_path):
    first, second = files_of(exams.HEALTHY[:2], "x", names=["a.wav", "b=c.wav"])

    def sites(*words):
        _, out, said = run("exam", *words, "--json")
        return [each["site"] for each in json.loads(out)["recordings"]], said

    assert sites(f"LUSB={first}", f"mitral={second}") == (["pulmonic", "mitral"], "")
    found, said = sites(".", f"aortic={first}")
    assert found == ["aortic", None] and said.count("\n") == 1 and f"The site of {second} is unknown" in said
    status, _, said = run("exam", f"knee={first}")
    assert status == 1 and "“knee”" in said and "tricuspid" in said


@pytest.mark.parametrize("age", ["6 months", "6m", "0,5"])
def test_an_age_may_have_a_unit_and_a_history_be_a_list(run, files_of, age):
    out = run("exam", *files_of(exams.HEALTHY), "--age", age, "--history", "cyanosis, fever", "--json")[1]
    assessment = json.loads(out)["assessment"]
    assert (assessment["age_years"], assessment["history"]) == (0.5, ["blue or low oxygen", "fever"])


def test_the_release_is_named(capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["--version"])
    assert (stopped.value.code, capsys.readouterr().out) == (0, f"pcg-desktop {VERSION}\n")


def test_an_unknown_item_of_history_is_refused_with_the_known_ones(capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["exam", "a.wav", "--history", "hiccups"])
    assert stopped.value.code == 2 and "rheumatic fever" in capsys.readouterr().err
