"""Sound that is not a heart."""

from dataclasses import replace

import numpy as np

from .downloads import github, github_archive, physionet
from .hearts import CHALLENGE_2016
from .making import Making, at_full_scale, member, members

ESC_10 = "karolpiczak/ESC-10", "553c8f1743b9dba6b282e1323c3ca8fa76923448"
LIBROSA = "librosa/data", "121ec54ba67151ab02a99fa5394875fb6c5b425c"
LUNGS = "LAMIYA16/Lung-disease-diagnosis", "3cf6d3fac9b103569ca9bc463ce3ecdb86e9a3df"
READINGS = "198-209-0000", "3436-172162-0000", "5703-47212-0000"
_ECG_RATE = 2000
_ECG_S = 20
_NO_SAMPLE = -32768


def ambient(making: Making) -> None:
    """The clips of ESC-10, each named after its kind."""
    with github_archive(making.downloads, *ESC_10) as archive:
        making.write("README.txt", member(archive, r"README\.txt"))  # it credits each clip's author
        for match in members(archive, r"\d+ - ([A-Za-z ]+)/([\dA-Z-]+)\.ogg"):
            if making.wants(match[2]):
                making.write_sound(f"{match[1].lower().replace(' ', '-')}_{match[2]}", archive.read(match.string))


def speech(making: Making) -> None:
    """Three readings from LibriSpeech."""
    source = github(making.downloads, *LIBROSA)
    registry = (line.rpartition(" ") for line in source.file("index/registry.txt").read_text("utf-8").splitlines())
    source = replace(source, checksums={f"audio/{name}": sha256 for name, _, sha256 in registry})
    for path in source.files([f"audio/{name}.ogg" for name in READINGS if making.wants(name)]):
        making.write_sound(path.stem, path.read_bytes())


def lung(making: Making) -> None:
    """Breath sounds, through the stethoscope's widest filter."""
    with github_archive(making.downloads, *LUNGS) as archive:
        for match in members(archive, r"(EP\d+)_[^/]*\.wav"):  # each is also there through two narrower filters
            if making.wants(match[1]):
                making.write_sound(match[1], archive.read(match.string))


def ecg(making: Making) -> None:
    """The start of each ECG of training-a, as if it were sound."""
    with physionet(making.downloads, CHALLENGE_2016).archive("training.zip") as archive:
        for match in members(archive, r"training-a/(a\d+)\.dat"):
            if making.wants(match[1]):
                signal = np.frombuffer(archive.read(match.string), "<i2")[: _ECG_S * _ECG_RATE]
                is_there = signal != _NO_SAMPLE
                if is_there.any():
                    making.write_samples(match[1], at_full_scale(np.where(is_there, signal, np.nan)), _ECG_RATE)
