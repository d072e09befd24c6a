import json
import shutil

import numpy as np
import pytest
import soundfile
from simulated import SIMULATED_RATE, simulate_heart
from user_actions import dialog, press, settle, trigger

import pcg_desktop as pcg
from pcg_desktop.analysis.beats.segmented_sound import segment_samples
from pcg_desktop.analysis.findings.murmur import find_murmurs
from pcg_desktop.analysis.models.default_model import bundled_models
from pcg_desktop.dsp.sampling import RATE, resample
from pcg_desktop.methods import METHODS, PAPERS, method_named
from pcg_desktop.methods.measured_accuracy import measured_accuracy
from pcg_desktop.methods.newborn import representative_cycles
from pcg_desktop.methods.protocol import excerpt_of
from pcg_desktop.synthesis.compose import with_findings
from pcg_desktop.synthesis.hearts import Heart, beating
from pcg_desktop.synthesis.murmurs import MurmurPlan
from pcg_desktop.training.data.datasets import DataError
from pcg_desktop.training.data.own_sets import load_own


def measure(method, **options):
    samples = resample(simulate_heart(8, **options)[0], SIMULATED_RATE)
    return method_named(method).measure(excerpt_of(samples, segment_samples(samples, bundled_models().network)))


@pytest.mark.parametrize("method", PAPERS)
def test_every_feature_is_finite_and_has_its_own_name(method):
    features = measure(method).features
    assert len(features) == len(set(method_named(method).FEATURES)) and np.isfinite(features).all()


def test_multidomain_has_the_papers_nine_groups_in_their_places():
    module = method_named("multidomain")
    assert [len(names) for names in module.GROUPS.values()] == [20, 308, 12, 47, 27, 65, 4, 16, 16]
    normal, murmur = (
        dict(zip(module.FEATURES, measure("multidomain", murmur=m).features, strict=True)) for m in (0, 1)
    )
    assert normal["interval: mean cycle"] == pytest.approx(60 / 72, abs=0.02)
    for name in ("state spectrum: systole at 200 Hz", "energy: mean systole/diastole", "energy: 220–250 Hz"):
        assert murmur[name] > normal[name] + 1
    assert murmur["state spectrum: diastole at 200 Hz"] < normal["state spectrum: diastole at 200 Hz"] + 1


def test_the_rme_marks_a_murmur_and_not_silence():
    assert not measure("renyi").murmurs
    ((phase, (start, end)),) = measure("renyi", murmur=True).murmurs.items()
    assert phase == 1 and start < 0.35 and end > 0.65


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.shipped_models
def test_each_method_answers_in_the_fixed_form_and_has_a_measured_record(method, real_murmur):
    result = pcg.analyze_file(real_murmur, method=method).to_dict()
    assert "innocent" not in json.dumps(result, allow_nan=False)
    assert result["method"] == method and result["model"].startswith(method) and measured_accuracy(result["model"])
    assert result["verdict"] != "inconclusive" and 0 <= result["probability_abnormal"] <= 1
    for sound in (np.zeros(9000), np.random.default_rng(0).standard_normal(30_000)):
        assert pcg.analyze(sound, 4000, method=method).verdict == "inconclusive"


def test_an_odd_beat_gets_its_own_representative():
    beat = resample(simulate_heart(1)[0], SIMULATED_RATE)[400:]
    odd = beat + 0.5 * np.sin(np.arange(len(beat))) * (np.arange(len(beat)) > 1000)
    starts = len(beat) * np.arange(6)
    chosen = representative_cycles(np.concatenate([*[beat] * 4, odd, beat]), np.column_stack([starts, starts + 1500]))
    assert chosen == {0: 5, 4: 1}


def test_the_other_pictures_and_the_envelopes_are_drawn(qtbot, window, shown, simulated_wav):
    shown(simulated_wav(murmur=True))
    plots, pictures = window.view.plots, []
    window.player.seek(4)
    for name in ("Fixed", "Adaptive", "Rényi-optimal", "Wigner–Ville"):
        trigger(window, name)
        settle(qtbot, window)
        pictures.append(plots.picture.image.tobytes())
    span = plots.picture.mapRectToParent(plots.picture.boundingRect())
    assert len(set(pictures)) == 4 and 3 < span.left() < 4 < span.right() < 5
    for count, name in enumerate(("Fractal", "Wavelet", "Fractal"), 1):
        trigger(window, name)
        settle(qtbot, window)
        assert len(plots.envelopes) == (1, 2, 1)[count - 1]


@pytest.mark.shipped_models
def test_second_opinions_stand_beside_their_accuracy(qtbot, window, shown, real_murmur):
    shown(real_murmur)
    trigger(window, "Published methods")
    table = dialog(qtbot, window).table
    settle(qtbot, window)
    for row, method in enumerate(METHODS):
        result, cells = pcg.analyze_file(real_murmur, method=method), table.topLevelItem(row)
        assert cells.text(1).lower().startswith(result.verdict)
        assert ("no better than chance" in cells.text(2)) == (measured_accuracy(result.model).low < 0.505)


def test_representative_beats_are_played_and_exported(
    qtbot, stethoscope, window, shown, real_murmur, save_to, tmp_path
):
    stethoscope.plug_in(real_murmur)
    shown(real_murmur)
    trigger(window, "Representative beats")
    beats = dialog(qtbot, window)
    press(beats, "Play")
    qtbot.waitUntil(lambda: beats.playback.position_s > 0.3, timeout=30_000)
    save_to(tmp_path / "referral.wav")
    press(beats, "Export")
    settle(qtbot, window)
    press(beats, "Close")
    written = soundfile.info(tmp_path / "referral.wav")
    assert written.samplerate == RATE and 0.8 < written.duration < 8


@pytest.fixture
def table(tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("é, 1.wav", "b.wav", "c.wav"):
        (tmp_path / "in" / name).touch()
    return tmp_path / "labels.csv"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_a_table_is_read_as_spreadsheets_save_it(table, encoding, mark):
    lines = [
        f"sep={mark}",
        "Ward 3||",
        "Subject |File name|LABEL|",
        '7|"in\\é, 1.wav"| Normal.|',
        "|||",
        "7.0|in/b.wav|AS",
    ]
    table.write_bytes("\r\n".join([*lines, "8|in/c.wav|unknown", "|Total"]).replace("|", mark).encode(encoding))
    found = [(each.path.name, each.label, each.subject) for each in load_own(table)]
    assert found == [("é, 1.wav", "normal", "7"), ("b.wav", "AS", "7")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "heading row"),
        ("file,label,subject\nin/x.wav,AS,1", "line 2: there is no file"),
        ("file,label,subject\nin/b.wav,AS,", "line 2.*no subject"),
        ("file,label,subject\nin/b.wav,AS,#REF!", "no subject"),
        ("file,label\nin/b.wav,AS\nin/b.wav,normal", "labelled both"),
        ("file,label\nin/b.wav,AS\nin/c.wav,MR", "class named “normal”"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, text, cause):
    table.write_text(text)
    with pytest.raises(DataError, match=cause):
        load_own(table)


@pytest.mark.parametrize("method", PAPERS)
def test_a_method_is_trained_on_a_folder_per_class_and_then_used(command, data, tmp_path, method):
    for source, label in (("N", "Normal"), ("AS", "PS"), ("MS", "MS")):
        (tmp_path / "own" / label).mkdir(parents=True)
        for path in sorted((data / "yaseen" / source).iterdir())[::25]:
            shutil.copy(path, tmp_path / "own" / label)
    bundled = pcg.analyze([], RATE, method=method).model
    done = command("train", "--data", tmp_path / "own", "--method", method)
    assert done.returncode == 0 and "8 PS" in done.stdout
    own = pcg.analyze([], RATE, method=method).model
    assert own != bundled and own in done.stdout and measured_accuracy(own) is None


def test_a_murmur_in_both_phases_that_the_verdict_withholds_is_no_finding():
    rng = np.random.default_rng(0)
    ejection = MurmurPlan("mid", ((0.15, 0, 0.05), (0.5, 0, 1), (0.85, 0, 0.05)), 110, 380, 0.6)
    blow = MurmurPlan("blow", ((1, 0.01, 0.8), (1, 0.07, 1), (1.8, 0, 0.08)), 220, 600, 0.6)
    heart = with_findings(beating(Heart(), 6, rng), [ejection, blow], (), rng)
    segmented = segment_samples(heart.samples, bundled_models().network)
    assert len(find_murmurs(segmented, {}, {}, present=True)) == 2
    assert find_murmurs(segmented, {}, {}, present=False) == ()
