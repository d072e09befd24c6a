"""The shared page, as a file and in headless Chromium."""

import io
import json
import os
import re
import shutil
from base64 import b64decode
from contextlib import suppress
from dataclasses import replace

import exported_exam as exams
import made_up
import numpy as np
import pytest
import soundfile
from PySide6.QtGui import QImage
from simulated import SIMULATED_RATE, simulate_heart
from user_actions import dialog, press, settle, trigger

from pcg_desktop.analysis.result import PHASE_NAMES, SITES, Interval, Segment
from pcg_desktop.audio.files.read_write import read_audio
from pcg_desktop.audio.playback.listening_filters import BANDS_HZ, LISTEN_RATE, Listening, render
from pcg_desktop.clinic.beat_parts import parts_of
from pcg_desktop.common.palette import DARK, LIGHT
from pcg_desktop.dsp.sampling import RATE, resample, rms
from pcg_desktop.exports.web_page.page import write_page
from pcg_desktop.records.entities import Conclusion, ExamRecord, Patient, Recording, local, now, without_identity
from pcg_desktop.ui.report.heading import heading_of

with suppress(ImportError):  # without it the `browser` fixture skips
    from selenium import webdriver
    from selenium.webdriver.support.ui import Select, WebDriverWait

NAME = 'Ελένη </title><b>"O\'Neil" & Co'
PATIENT, DAY = Patient("key_patient", NAME, "1975-01-15", "77-5531"), "2026-06-15T12:00:00+00:00"
NOTES = "</script><script>document.title = 'ran'</script>\n<img src=x> {a} &amp; <!--"
# Keeps what the page hands to the speaker.
WATCH_THE_SPEAKER = """
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, from) {
  window.played = { source: this, from };
  start.call(this, when, from);
};"""
TWO_SECONDS_AT_2_KHZ = """
return [...played.source.buffer.getChannelData(0).subarray(16000, 48000)].filter((_, at) => at % 8 === 0);"""
COUNT_PIXELS = """
const [canvas, colour] = arguments, { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
return new Uint32Array(data.buffer).filter((each) => each === colour).length;"""


def written(exam, folder):
    write_page(exam, heading_of(exam), path := folder / "page.html")
    return path


def tracks_of(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text("utf-8"))[1])["tracks"]


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    """One site for each of the five outcomes."""
    path = tmp_path_factory.mktemp("sound") / "heart.wav"
    soundfile.write(path, resample(simulate_heart(8, murmur=True)[0], SIMULATED_RATE), RATE)
    murmur = exams.simulated_murmur()
    after_s2 = [each.start_s + 0.1 for each in murmur.segments if each.phase == "diastole"]
    results = [
        made_up.with_s3(murmur, PATIENT.age_years(local(DAY).date()), after_s2),
        made_up.NORMAL,
        replace(made_up.NORMAL, irregular_rhythm=True),
        replace(murmur, borderline=True),
        replace(made_up.NOISE, warnings=("Only one channel was analysed (Ελένη). Another may differ (O'Neil (2)).",)),
    ]
    recordings = tuple(
        Recording(f"key_{site}", path, f"O'Neil_{site}", "key_exam", site, analysis=result)
        for site, result in zip((*SITES, "erb"), results, strict=True)
    )
    conclusion = Conclusion("innocent murmur", 2, "listen again", "Dr <i>Who", NOTES)
    return ExamRecord("key_exam", DAY, PATIENT, conclusion, DAY, recordings=recordings, changed=DAY)


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("selenium")
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs chromium and chromedriver, which ./run test installs")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic disable-audio-output disable-component-update disable-dev-shm-usage"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        chromium.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": WATCH_THE_SPEAKER})
        yield chromium


@pytest.fixture
def open_page(browser, tmp_path):
    """Afterwards, the console must show no error, and the page must be all that was requested."""
    opened = []

    def show(exam, width=1200, scripts=True, scheme="light"):
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        browser.execute_cdp_cmd(
            "Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        )
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": width < 600}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        opened.append(written(exam, tmp_path).as_uri())
        browser.get(opened[-1])
        return lambda selector: browser.find_element("css selector", selector)

    browser.get("about:blank")
    browser.get_log("performance")
    yield show
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert not [each for each in browser.get_log("browser") if each["level"] == "SEVERE"]
    events = (json.loads(each["message"])["message"] for each in browser.get_log("performance"))
    requests = [each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"]
    assert [each for each in requests if not each.startswith("data:")] == opened


def wait(browser, condition):
    WebDriverWait(browser, 60, 0.05).until(lambda _: condition())


def test_it_plays_seeks_and_plays_one_site_at_a_time(browser, open_page, exam, tmp_path):
    def position():
        return float(find("#r0 [name=position]").get_property("value"))

    find = open_page(exam)
    find("#r0 [name=loop]").click()  # so that it cannot end, however slow the test is
    (start, length), left = tracks_of(tmp_path / "page.html")["0"]["view"], find("#r0 .plots").rect["x"]
    find("#r0 [name=play]").click()
    wait(browser, lambda: position() > start + 0.3 and find("#r0 .cursor").rect["x"] > left + 50)
    find("#r1 [name=play]").click()
    assert find("#r0 [name=play]").text == "Play"

    webdriver.ActionChains(browser).scroll_to_element(find("#r0 output")).click(find("#r0 .plots")).perform()
    assert position() == pytest.approx(start + length / 2, abs=0.05)
    find("#r0 [name=play]").click()
    assert browser.execute_script("return played.from") == pytest.approx(start + length / 2, abs=0.05)
    find("#r0 [name=play]").click()
    find("#r0 [name=loop]").click()
    slider = find("#r0 [name=position]")
    webdriver.ActionChains(browser).move_to_element_with_offset(
        slider, 0.45 * slider.rect["width"], 0
    ).click().perform()
    assert position() == pytest.approx(7.6, abs=0.1)
    find("#r0 [name=play]").click()
    wait(browser, lambda: position() == 0 and find("#r0 [name=play]").text == "Play")


def test_its_filters_sound_as_the_windows_do(browser, open_page, exam):
    find, recording = open_page(exam), exam.recordings[0]
    audio, parts = read_audio(recording.path), parts_of(recording.analysis)
    cases = [*((band, "") for band in BANDS_HZ), *(("diaphragm", part) for part in parts), ("pitch", "")]
    assert len(cases) == 8
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", find("#r0 [name=play]"))
    for band, part in cases:
        Select(find("#r0 [name=filter]")).select_by_value(band if band in BANDS_HZ else "raw")
        Select(find("#r0 [name=part]")).select_by_value(part)
        if band == "pitch":
            find("#r0 [name=pitch]").click()
        find("#r0 [name=play]").click()
        heard = np.array(browser.execute_script(TWO_SECONDS_AT_2_KHZ))
        browser.execute_script("players[0].pause()")
        listening = Listening(BANDS_HZ.get(band), raised_pitch=band == "pitch", only=parts.get(part))
        wanted = render(audio.samples, audio.rate, listening)[LISTEN_RATE : 3 * LISTEN_RATE : 4]
        assert rms(heard - wanted) < 0.1 * rms(wanted), (band, part)


def test_on_a_phone_it_fits_and_shows_the_conclusion_the_outcomes_and_the_patients_text(browser, open_page, exam):
    find = open_page(replace(exam, conclusion=replace(exam.conclusion, notes=NOTES + "x" * 200)), width=340)
    assert browser.execute_script("return [innerWidth, document.documentElement.scrollWidth]") == [340, 340]
    assert find("#conclusion").rect["y"] < find("#opinion").rect["y"] < find("#r0").rect["y"]
    own, apps = (find(f"#{card} .verdict").value_of_css_property("font-size") for card in ("conclusion", "opinion"))
    assert float(own.removesuffix("px")) > float(apps.removesuffix("px"))
    assert find("#conclusion .verdict").text == "Innocent murmur, grade 2/6"
    assert "The app’s opinion" in find("#opinion").text and "Third heart sound (S3)" in find("#opinion").text
    assert (browser.title, find("h1").text) == (f"Heart sounds · {NAME}", NAME)
    assert find(".notes").text.startswith(NOTES) and not browser.find_elements("css selector", "b, i, img[src='x']")
    assert "No murmur heard" in find("#r2").text and "rregular" not in find("#r2").text  # the rhythm is told once
    for index, outcome in ((0, "abnormal"), (1, "normal"), (3, "borderline"), (4, "inconclusive")):
        tag, (red, green, blue) = find(f"#r{index} .tag"), bytes.fromhex(LIGHT.outcomes[outcome][1:])
        assert tag.text == outcome.title()
        assert tag.value_of_css_property("color") == f"rgba({red}, {green}, {blue}, 1)"
    for colour in (LIGHT.s1, LIGHT.s2, LIGHT.extra):
        pixel = int.from_bytes(bytes.fromhex(colour[1:] + "FF"), "little")
        assert browser.execute_script(COUNT_PIXELS, find("#r0 canvas"), pixel) > 100, colour
    assert pixels(find("#r0 canvas"), LIGHT.murmur) > 300 and not find("#r0 audio").is_displayed()


def pixels(element, colour):
    """How many of its pixels on the screen are close to the colour."""
    image = QImage.fromData(element.screenshot_as_png).convertToFormat(QImage.Format.Format_RGBA8888)
    shown = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return int((np.abs(shown - list(bytes.fromhex(colour[1:]))).max(axis=1) < 60).sum())


@pytest.mark.parametrize(("width", "scheme", "palette"), [(360, "dark", DARK), (1200, "light", LIGHT)])
def test_with_scripts_off_it_shows_its_plots_and_plays(browser, open_page, exam, width, scheme, palette):
    find = open_page(without_identity(exam), width, scripts=False, scheme=scheme)
    assert not find("#r0 .player").is_displayed() and "Aged 51 years" in find("header").text
    assert find("html").get_property("scrollWidth") <= width
    figure = "#r0 figure.narrow" if width < 600 else "#r0 figure.wide"
    for part, colour in (
        *((".ribbon", palette.s1), (".waveform", palette.text), (".waveform", palette.murmur)),
        *((".waveform", palette.extra), (".spectrogram", "#E65163"), (".entropy", palette.muted)),
    ):
        assert pixels(find(f"{figure} {part}"), colour) > 50, part
    assert pixels(find("nav .beat"), palette.murmur) > 200
    sounds = browser.find_elements("css selector", "#r0 audio")
    assert len(sounds) == 2
    for sound in sounds:
        wait(browser, lambda sound=sound: sound.get_property("readyState"))
        assert sound.get_property("duration") == pytest.approx(8, abs=0.3)
        actions = webdriver.ActionChains(browser).scroll_to_element(sound)
        actions.move_to_element_with_offset(sound, 26 - sound.rect["width"] // 2, 0).click().perform()
        wait(browser, lambda sound=sound: sound.get_property("currentTime") > 0.2)


def test_its_plain_players_hold_the_recording(exam, tmp_path):
    sounds = re.findall(r'<audio src="data:audio/\w+;base64,(.*?)"', written(exam, tmp_path).read_text("utf-8"))
    (plain, rate), (raised, raised_rate) = (soundfile.read(io.BytesIO(b64decode(each))) for each in sounds[:2])
    assert np.corrcoef(resample(plain, rate), read_audio(exam.recordings[0].path).samples)[0, 1] > 0.99
    peak_hz = np.abs(np.fft.rfft(raised)).argmax() * raised_rate / len(raised)
    assert peak_hz == pytest.approx(np.abs(np.fft.rfft(plain)).argmax() * rate / len(plain) + 250, abs=40)


def test_it_shows_the_assessment_the_objections_and_what_was_amended(exam, tmp_path):
    def words(shared):
        return written(shared, tmp_path).read_text("utf-8").partition("<body>")[2].partition("<script")[0]

    path = exam.recordings[0].path
    page = words(replace(exams.amended_and_merged(path), conclusion=Conclusion("innocent murmur", 5, "no follow-up")))
    wanted = "urgently, today", "typical of", "Breathless", "too loud", "Earlier conclusion", "B-99"
    assert not [each for each in wanted if each not in page]
    page = words(exams.exam_with(exams.PAUSING[:1], path))
    assert "fast for the age" in page and "3.2 s" in page and "is-normal" not in page
    page = words(exams.exam_with(exams.UNCONFIRMED, path))
    assert "was not confirmed" in page and not re.search(r'class="[\w ]*(is-abnormal|murmur)', page)


def test_its_policy_stops_a_script_that_is_not_its_own(browser, exam, tmp_path):
    path = written(replace(exam, recordings=()), tmp_path)
    page = path.read_text("utf-8")
    path.write_text(page.replace("<main>", "<main><script>document.title = 'ran'</script>"), "utf-8")
    browser.get(path.as_uri())
    assert browser.title != "ran" and "Content Security Policy" in browser.get_log("browser")[0]["message"]
    policy = browser.find_element("css selector", "[http-equiv]").get_attribute("content")
    assert re.sub(r" '(sha256-.*?|none)'| data:", "", policy).split("; ") == [
        *("default-src", "script-src", "style-src", "img-src", "media-src", "font-src", "base-uri", "form-action")
    ]


def test_missing_silent_tiny_and_unjudged_sounds_leave_a_page_that_works(open_page, exam, tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(3 * RATE), RATE)
    soundfile.write(tmp_path / "tiny.wav", np.linspace(-1, 1, 40), RATE)
    first, *others = exam.recordings
    recordings = [replace(first, path=tmp_path / "gone.wav"), replace(others[0], analysis=None)]
    for each, path in zip(others[1:], (tmp_path / "silent.wav", tmp_path / "tiny.wav"), strict=False):
        unusable = replace(made_up.NOISE, duration_s=soundfile.info(path).duration)
        recordings.append(replace(each, path=path, analysis=unusable))
    find = open_page(replace(exam, recordings=tuple(recordings)))
    assert "missing or damaged" in find("#r0").text and "Not analysed" in find("#r1").text
    for index in (2, 3):
        find(f"#r{index} [name=play]").click()


def test_without_the_identity_no_trace_of_it_is_left(exam, tmp_path):
    def words(shared):
        return re.sub(r"[A-Za-z0-9+/=]{200,}", "", written(shared, tmp_path).read_text("utf-8"))

    traces = ("Ελένη", "Neil", "1975", "77-5531", "&lt;img")
    assert all(each in words(exam) for each in traces)
    page = words(without_identity(exam))
    assert not [each for each in (*traces, "key_", "heart.wav") if each in page]
    assert "Only one channel was analysed." in page and "Third heart sound" in page
    assert "Aged 51 years" in page


@pytest.mark.parametrize("seconds", [30, 150])
def test_four_sites_stay_under_3_mb_and_keep_the_murmur(tmp_path, seconds):
    path = tmp_path / "long.wav"
    fast_heart, _ = simulate_heart(30, bpm=180)
    soundfile.write(path, np.tile(fast_heart, seconds // 30), SIMULATED_RATE)
    segments = []
    for index in range(12 * seconds):  # four phases to a beat, at 180 bpm
        segments.append(Segment(phase=PHASE_NAMES[index % 4], start_s=index / 12, end_s=(index + 1) / 12))
    result = replace(made_up.NORMAL, duration_s=seconds, heart_rate_bpm=180, segments=tuple(segments))
    span = Interval(start_s=seconds - 3, end_s=seconds - 2.8)
    finding = replace(made_up.murmur().murmur.findings[0], intervals=(span,), clearest=span)
    noisy = replace(result.quality, noisy_intervals=(Interval(start_s=seconds - 12, end_s=seconds - 5),))
    result = replace(result, murmur=replace(result.murmur, findings=(finding,)), quality=noisy)
    results = {site: replace(result, beats_judged=20 + at) for at, site in enumerate(SITES)}  # or they are copies
    recordings = tuple(Recording(site, path, "", "v", site, analysis=each) for site, each in results.items())
    page = written(ExamRecord("v", now(), recordings=recordings), tmp_path)
    assert page.stat().st_size < 3_000_000
    assert ("This page holds" in page.read_text("utf-8")) == (seconds > 30)
    for track in tracks_of(page).values():
        assert track["seconds"] >= 30
        assert track["offset"] + track["parts"]["murmur"][0][0] == pytest.approx(span.start_s, abs=0.01)


def test_share_in_the_window_names_the_patient_only_if_wanted(qtbot, window, stored, save_to, tmp_path):
    stored(conclusion=Conclusion("abnormal", notes="Lind's mother came too"), mitral=exams.simulated_murmur())
    settle(qtbot, window)
    for is_named in (True, False):
        suggested = save_to(path := tmp_path / "shared.html")
        trigger(window, "Share")
        form = dialog(qtbot, window)
        form.anonymous.setChecked(not is_named)
        press(form, "Save the page")
        settle(qtbot, window)
        page = path.read_text("utf-8")
        assert ("Anna Lind" in suggested[0]) == bool(re.search(r"\bLind[\W_]", page)) == is_named
        assert "Mitral" in page and len(tracks_of(path)) == 1


def test_without_the_identity_it_gives_no_time_of_day(tmp_path):
    def header(shared):
        return re.search("<header>.*</header>", written(shared, tmp_path).read_text("utf-8"))[0]

    exam = exams.amended_and_merged(tmp_path / "gone.wav")
    assert len(re.findall(r"\d[:.]\d\d", header(exam))) == 2
    assert "Amended on" in header(without_identity(exam))
    assert not re.search(r"\d[:.]\d\d", header(without_identity(exam)))


@pytest.mark.parametrize(("known", "words"), [("open referral", "Still open"), ("known disease", "mitral stenosis")])
def test_what_other_visits_found_leads_and_nothing_is_green(tmp_path, known, words):
    exam = exams.signed(exams.HEALTHY, exams.CLEAR)
    write_page(exam, heading_of(exam), tmp_path / "a.html", exams.backgrounds()[known])
    page = re.search("<main>.*</main>", (tmp_path / "a.html").read_text("utf-8"))[0]
    assert page.index(words) < page.index('id="conclusion"') < page.index('id="app"')
    assert "is-normal" not in page and ">Normal" not in page


def test_an_anonymous_page_leaves_out_the_notes_of_an_earlier_echocardiogram(tmp_path):
    exam = without_identity(exams.signed(exams.HEALTHY, exams.CLEAR))
    write_page(exam, heading_of(exam), tmp_path / "a.html", exams.backgrounds()["known disease"])
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Echocardiogram of" in page and "mitral stenosis" not in page
