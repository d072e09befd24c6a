"""Small made-up sets in their published layouts, and a server for them on this computer."""

import io
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
import soundfile
from scipy.io import savemat

from public_data import downloads, hearts, noise
from public_data.bmd_hs import BMD_HS
from public_data.making import read_rows


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, unquote(self.path[1:])
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        server.asked.append((name, start))
        fault = server.faults.pop(0) if server.faults else None
        if name not in server.files or fault == "busy":
            return self.send_error(503 if fault == "busy" else 404)
        if start and start >= len(server.files[name]):
            return self.send_error(416)
        start = 0 if fault == "ignores ranges" else start
        content = server.files[name][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault == "breaks off" else content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PCG_DESKTOP_DATA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(downloads, "_WAITS_S", (0, 0))
    return (tmp_path / "cache").resolve()


@pytest.fixture
def server():
    """Serves `files`, notes what is `asked`, and commits the `faults` in turn."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.faults = {}, [], []
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def tone(rate, kind="WAV"):
    """One second of 100 Hz."""
    samples = 0.5 * np.sin(2 * np.pi * 100 * np.arange(rate) / rate)
    return written(lambda file: soundfile.write(file, samples, rate, format=kind))


def zipped(files):
    with ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def below(root, files):
    return {f"{root}/{name}": each.encode() if isinstance(each, str) else each for name, each in files.items()}


def on_physionet(project, files):
    root = f"physionet.org/files/{project}"
    sums = "".join(f"{sha256(each).hexdigest()} {name[len(root) + 1 :]}\n" for name, each in below(root, files).items())
    return below(root, files | {"SHA256SUMS.txt": sums})


def on_github(repository, commit, files):
    return below(f"raw.githubusercontent.com/{repository}/{commit}", files)


def as_archive(repository, commit, files):
    return {f"github.com/{repository}/archive/{commit}.zip": zipped(below(f"repository-{commit}", files))}


def circor():
    table = "Patient ID,Murmur,Murmur locations,Most audible location,Additional ID\r\n"
    files = {"training_data.csv": table + "9979,Present,TV,TV,nan\r\n7,Absent,nan,nan,nan\r\n", "LICENSE.txt": "ODC"}
    for name in ("9979_TV", "9979_AV_1", "7_MV"):
        files |= {f"training_data/{name}.wav": tone(4000), f"training_data/{name}.tsv": "0.1\t0.2\t1\n"}
    return on_physionet(hearts.CIRCOR, files | {"training_data/9979_TV.hea": ""})


def challenge_2016():
    ecg = (300 + 1000 * np.sin(2 * np.pi * 100 * np.arange(50_000) / 2000)).astype("<i2")
    ecg[5] = -32768
    training = {"a0006.wav": tone(2000), "a0006.dat": ecg.tobytes(), "a9999.wav": tone(2000)}
    states = np.array([[1, "S1"], [201, "systole"]], object)
    appendix = "Challenge record name,Original record name,Diagnosis,Subject ID,Note,\na0006,C7S1,MVP,,37°\na9999,C8S1"
    annotations = {
        "Online Appendix_training set.csv": appendix.encode("latin-1"),
        "updated/training-a/REFERENCE_withSQI.csv": "a0006,1,0\r\na9999,-1,1\r\n",
        "hand_corrected/training-a_StateAns/a0006_StateAns.mat": written(lambda f: savemat(f, {"state_ans": states})),
    }
    archives = {
        "training.zip": zipped(below("training-a", training | {"REFERENCE.csv": "a0006,1\na9999,-1\n"})),
        "annotations.zip": zipped(below("annotations", annotations)),
    }
    return on_physionet(hearts.CHALLENGE_2016, archives)


def workbook(*rows):
    book = openpyxl.Workbook()
    book.active.append(["Name of a patient", "Severity"])
    final = book.create_sheet("Final")
    for row in rows:
        final.append(row)
    return written(book.save)


def bmd_hs():
    table = "patient_id,AS,AR,MR,MS,N," + ",".join(f"recording_{number}" for number in range(1, 9))
    files = {}
    for kind, number, labels in (("AS", "015", "1,0,1,0,0"), ("MD", "085", "0,1,0,1,0"), ("N", "089", "0,0,0,0,1")):
        names = [f"{kind}_{number}_{pose}_{site}" for pose in ("sup", "sit") for site in ("Mit", "Tri", "Pul", "Aor")]
        table += f"\npatient_{number},{labels},{','.join(names)}"
        files |= {f"train/{name}.wav": tone(4000) for name in names}
    files["train/MD_085_sit_Tri6_06.wav"] = files.pop("train/MD_085_sit_Tri.wav")
    files["additional_metadata.csv"] = "patient_id,Age,Gender,Smoker\n" + "\n".join(
        ("patient_015,41,F,0", "patient_085,52,M,1", "patient_089,22,F,0")
    )
    files["eco.xlsx"] = workbook(["Row", "ID", "Severity"], [1, 85, "MS, AR"], [2, 15, "Severe AS"])
    return on_github(*BMD_HS, files | {"train.csv": table})


def senssmarttech():
    name = "1_10-09-54_pcg"
    table = "A title,,,,,\nSubject number,Age (year),PCG,Before (B)  / after (A) activity,Median heart rate (bpm),,\n"
    signal = (70_000 * np.sin(2 * np.pi * 100 * np.arange(1000) / 1000)).astype("<i4")
    files = {
        "Demographics.csv": f"{table}1,40,{name},A,120.5,,7\n,,,,,,9\n",
        f"WFDB/{name}.hea": f"{name} 1 1000 1000\n{name}.dat 32 36.4(0)/mV 32 0 0 0 0 pcg\n",
        f"WFDB/{name}.dat": signal.tobytes(),
    }
    return on_physionet(hearts.SENSSMARTTECH, files)


def annotation(folder, rate, *stretches):
    """Each stretch of 30 s is the rhythm that begins with it, if one does, and its evenly spaced beats."""
    import wfdb

    marks = []
    for at, (rhythm, beats) in enumerate(stretches):
        marks += [(30 * at + 0.1, "+", f"{rhythm}\0")] * bool(rhythm)
        marks += [(30 * (at + (number + 0.5) / len(beats)), beat, "") for number, beat in enumerate(beats)]
    times_s, symbols, notes = map(list, zip(*marks, strict=True))
    places = np.round(np.array(times_s) * rate).astype(int)
    annotations = wfdb.Annotation("a", "atr", sample_indices=places, symbols=symbols, notes=notes)
    wfdb.write_annotations(folder / "a.atr", annotations)
    return (folder / "a.atr").read_bytes()


def rhythms(folder):
    kept = ("(N", "L" * 30), ("", "NNNNNNNNNa" * 3), ("(B", "NV" * 20), ("(AFIB", "N" * 48 + "VF")
    left_out = ("(N", "N" * 28 + "VV"), ("", "N" * 12), ("", "N" * 120), ("", "N" * 29 + "/"), ("(AFL", "N" * 30)
    afdb = {
        "04015.atr": annotation(folder, 250, ("(N", ""), ("(AFIB", "")),
        "04015.qrs": annotation(folder, 250, *[("", "N" * 50)] * 50),
    }
    mitdb = {"200.atr": annotation(folder, 360, *kept, *left_out), "x_mitdb/x_200.atr": ""}
    return on_physionet("afdb/1.0.0", afdb) | on_physionet("mitdb/1.0.0", mitdb)


def clips_and_noise():
    ogg, mp3 = tone(8000, "OGG"), tone(8000, "MP3")
    speech = {f"audio/{name}.ogg": ogg for name in noise.READINGS}
    speech["index/registry.txt"] = "".join(f"{name}.ogg {sha256(ogg).hexdigest()}\n" for name in noise.READINGS)
    files = on_github(*noise.LIBROSA, speech)
    files |= as_archive(*noise.ESC_10, {"README.txt": "Credits", "004 - Baby cry/1-187207-A.ogg": ogg})
    files |= as_archive(*noise.LUNGS, {f"data/audio/{kind}P2_Asthma,E W,P L L,52,F.wav": tone(4000) for kind in "BE"})
    files |= as_archive(*hearts.YASEEN, {"Data/MVP/New_MVP_021.wav": tone(8000)})
    for clip in read_rows(hearts.TEACHING_CLIPS.read_text("utf-8")):
        repository, commit, folder = hearts.TEACHING_LIBRARIES[clip["file"].partition("/")[0]]
        name = clip["published as"]
        files |= on_github(repository, commit, {f"{folder}/{name}": ogg if name.endswith("ogg") else mp3})
    return files


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """Each file's content, by its address."""
    strips = rhythms(tmp_path_factory.mktemp("annotations"))
    return circor() | challenge_2016() | bmd_hs() | senssmarttech() | strips | clips_and_noise()


@pytest.fixture
def make_workbook():
    return workbook
