"""Listing and choosing inputs. A recording comes from the chosen device, or fails: no other is substituted."""

import io
import itertools
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile
from platforms import needs_linux
from stethoscopes import use_windows_stand_in

from pcg_desktop.audio.capture.to_wav import DROPPED, capture
from pcg_desktop.audio.devices import device_process
from pcg_desktop.audio.devices.device_link import DeviceError, InputDevice, find_input, list_inputs, recognise
from pcg_desktop.audio.devices.inputs import ServerSource, group_by_device
from pcg_desktop.audio.devices.sound_server import SoundServer
from pcg_desktop.cli import main

LAPTOP = "Microphone Array (Realtek(R) Audio)"
USB, OTHER_USB = "Microphone (USB Stethoscope Model One)", "Microphone (USB Stethoscope Model Two)"


@pytest.fixture
def windows(monkeypatch):
    return lambda *names: use_windows_stand_in(monkeypatch, *names)


@pytest.fixture
def heard_from(tmp_path):
    """The number of the stand-in's microphone that a device opens, or why none did."""

    def record(device):
        captured = capture(device, tmp_path / "a.wav", 0.1, threading.Event())
        return captured.failure or round(100 * soundfile.read(captured.path)[0].mean())

    return record


def test_windows_lists_each_device_once_and_each_records(windows, heard_from):
    windows(LAPTOP, USB, OTHER_USB)
    inputs = list_inputs()
    assert inputs[0].name == LAPTOP
    assert {each.name: heard_from(each) for each in inputs} == {LAPTOP: 1, USB: 2, OTHER_USB: 3}


def test_sound_that_wasapi_loses_without_a_word_is_reported(windows, tmp_path, monkeypatch):
    windows(USB)
    monkeypatch.setenv("MICROPHONE_FOLDER", str(tmp_path))
    np.full(48_000, 0.1, np.float32).tofile(tmp_path / "sound")
    blocks = itertools.count()

    def stall_once(*_):
        if next(blocks) == 3:
            (tmp_path / "stalls").touch()

    assert capture(find_input(None), tmp_path / "a.wav", 1.8, threading.Event(), stall_once).warnings == (DROPPED,)


def test_the_sound_servers_source_is_named_before_portaudio_connects(tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("import os\nraise SystemExit(os.environ['PULSE_SOURCE'])")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    for name in ("PULSE_SOURCE", "PIPEWIRE_NODE"):
        monkeypatch.setenv(name, "laptop")
    monkeypatch.setattr(SoundServer, "sources", lambda _: [ServerSource(1, "usb-Scope", "Scope", "", False, False)])
    monkeypatch.setattr(sys, "platform", "without a sound server to connect to")
    with pytest.raises(SystemExit, match="usb-Scope"):
        device_process.main(io.BytesIO(), io.BytesIO(), "record", "Scope", "usb-Scope")


def test_when_wasapi_refuses_the_same_device_records_through_mme(windows, heard_from, monkeypatch):
    windows(LAPTOP, USB)
    monkeypatch.setenv("REFUSING_APIS", "Windows WASAPI")
    assert {each.name: heard_from(each) for each in list_inputs()} == {LAPTOP: 1, USB: 2}


@pytest.mark.parametrize(
    ("microphones", "refusing"), [((USB,), "Windows WASAPI, MME"), ((USB, OTHER_USB), "Windows WASAPI")]
)
def test_a_device_with_no_way_in_fails_and_records_no_zeros(windows, heard_from, monkeypatch, microphones, refusing):
    """MME cuts the two stethoscopes' names to the same 31 characters, so it cannot be used for either."""
    windows(*microphones)
    monkeypatch.setenv("REFUSING_APIS", refusing)
    assert "could not be opened" in heard_from(find_input(USB))


def test_a_part_of_a_name_finds_one_device_however_windows_cuts_it(windows):
    windows(LAPTOP, USB)
    assert {find_input(name).name for name in ("stethoscope", USB[:31], USB)} == {USB}
    with pytest.raises(DeviceError, match="Several inputs match"):
        find_input("Microphone")


@pytest.mark.parametrize(
    ("name", "host_api", "number"),
    [
        ("Microphone (2- USB Stethoscope ", "MME", 2),
        ("Microphone (2- USB Stethoscope One)", "Windows DirectSound", 2),
        ("Microphone (USB Stethoscope One)", "Windows WDM-KS", 2),
        ("Microsoft Sound Mapper - Input", "MME", 1),
    ],
)
def test_a_choice_that_the_first_release_stored_opens_the_same_device(windows, heard_from, name, host_api, number):
    windows(LAPTOP, "Microphone (2- USB Stethoscope One)")
    stored = InputDevice(name, host_api)
    assert heard_from(stored) == heard_from(recognise(stored, list_inputs())) == number


def test_each_of_two_equal_names_opens_its_own_device_and_neither_stands_in_for_the_other(windows, heard_from):
    windows(LAPTOP, USB, USB)
    _, first, second = inputs = list_inputs()
    assert {heard_from(first), heard_from(second)} == {2, 3} and find_input("2 of 2") == second
    assert recognise(InputDevice(USB, "MME"), inputs) is None and "Several" in heard_from(InputDevice(USB, "MME"))
    windows(LAPTOP, USB)
    assert "not connected" in heard_from(first) and "not connected" in heard_from(second)


def alsa(*names):
    return [{"name": name, "host_api": "ALSA", "is_default": name == "default"} for name in names]


def offered(entries, sources=()):
    return [each.device for each in group_by_device(entries, sources) if each.offered]


def test_an_alsa_device_keeps_its_key_when_its_card_number_shifts():
    before, after = (offered(alsa(f"Scope: USB Audio (hw:{card},0)", "sysdefault", "default")) for card in (1, 2))
    assert [each.key for each in before] == [each.key for each in after] == ["default", "Scope: USB Audio"]
    assert recognise(InputDevice("Scope: USB Audio (hw:1,0)", "ALSA"), after) == after[1]


def test_a_sound_server_gives_its_microphones_in_place_of_default_and_of_their_hardware():
    sources = [
        ServerSource(0, "speakers.monitor", "Monitor of Speakers", "", False, True),
        ServerSource(1, "alsa_input.usb-Scope", "Scope Mono", "Scope: USB Audio (hw:1,0)", False, False),
        ServerSource(2, "alsa_input.pci", "Built-in Audio", "HDA: Analog (hw:0,0)", True, False),
    ]
    built_in, scope = inputs = offered(alsa("Scope: USB Audio (hw:1,0)", "pulse", "default"), sources)
    assert (scope.name, scope.key) == ("Scope Mono", "alsa_input.usb-Scope")
    assert recognise(InputDevice("Scope: USB Audio (hw:3,0)", "ALSA"), inputs) == scope
    assert recognise(InputDevice("default", "ALSA"), inputs) == built_in


def pactl(*words):
    return subprocess.check_output(["pactl", *words], text=True)


def unload_the_chest():
    (module,) = [line.split()[0] for line in pactl("list", "short", "modules").splitlines() if "=chest" in line]
    pactl("unload-module", module)


@pytest.fixture
def two_sources(stethoscope, tmp_path):
    """The stethoscope hears 100 Hz, and the only other source 700 Hz."""
    for hz in (100, 700):
        soundfile.write(tmp_path / f"{hz}.wav", 0.5 * np.sin(2 * np.pi * hz * np.arange(480_000) / 8000), 8000)
    stethoscope.plug_in(tmp_path / "100.wav")
    with subprocess.Popen(["paplay", "--device=ears", tmp_path / "700.wav"]) as other:
        yield
        other.terminate()


def level(path, hz):
    samples, rate = soundfile.read(path)
    return np.abs(np.fft.rfft(samples[:, 0], 40 * rate)[40 * hz]) / rate


@needs_linux("a sound server")
@pytest.mark.parametrize("disturb", [unload_the_chest, lambda: pactl("set-default-source", "ears.monitor")])
def test_no_other_source_is_spliced_in(two_sources, tmp_path, disturb):
    blocks = []

    def on_block(frames, _):
        blocks.append(frames)
        if len(blocks) == 25:
            disturb()

    chosen = list_inputs()[0]
    captured = capture(chosen, tmp_path / "a.wav", 4, threading.Event(), on_block)
    assert level(captured.path, 100) > 0.1 and level(captured.path, 700) < 0.001
    assert 1 <= captured.seconds < 4 and "no other microphone" in captured.failure
    again = capture(chosen, tmp_path / "b.wav", 0.5, threading.Event())
    if disturb is unload_the_chest:
        assert recognise(chosen, list_inputs()) is None and "not connected" in again.failure
    else:
        assert again.failure is None and level(again.path, 700) < 0.001 < level(again.path, 100)


@needs_linux("a sound server")
def test_the_command_on_default_fails_when_its_source_goes(two_sources, tmp_path):
    path = tmp_path / "out.wav"
    words = [sys.executable, "-m", "pcg_desktop", "record", path, "--device", "default"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as recorder:
        while recorder.poll() is None and not (path.exists() and path.stat().st_size > 200_000):
            threading.Event().wait(0.05)
        unload_the_chest()
        assert "unplugged" in recorder.communicate(timeout=30)[1]
    assert recorder.returncode == 1 and level(path, 700) < 0.001


def test_recording_onto_a_file_sets_the_earlier_one_aside(windows, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    windows(LAPTOP, USB, OTHER_USB)
    for name in (LAPTOP, USB, OTHER_USB):
        assert main(["record", os.fspath(tmp_path / "a.wav"), "--seconds", "0.1", "--device", name]) == 0
    heard = {each.name: round(100 * soundfile.read(each)[0].mean()) for each in tmp_path.glob("*.wav")}
    assert heard == {"a (earlier 1).wav": 1, "a (earlier 2).wav": 2, "a.wav": 3}
    assert f"is now {tmp_path / 'a (earlier 2).wav'}" in capsys.readouterr().out


def test_an_unexpected_error_keeps_the_sound_and_is_named(windows, tmp_path):
    windows(USB)
    captured = capture(find_input(None), tmp_path / "a.wav", 1, threading.Event(), lambda *_: 1 / 0)
    assert captured.seconds == soundfile.info(captured.path).duration > 0 and "ZeroDivision" in captured.failure
