import csv
import json
import os

import numpy as np
import pytest
from fhirclient.models.bundle import Bundle
from pypdf import PdfReader

import pcg_desktop as pcg
from pcg_desktop.ui.bridge import exports
from pcg_desktop.ui.bridge.fhir import fhir_bundle
from pcg_desktop.ui.bridge.model import Patient, Take, Visit
from pcg_desktop.ui.bridge.store import now
from pcg_desktop.ui.report.document import write_report

NAME, NOTES = "=1+1 <b>Ελένη</b>", "@note <img src=x> &amp; Иван"


@pytest.fixture
def visit(simulated_wav):
    paths = {"mitral": simulated_wav("Ελένη.wav", murmur=True), None: simulated_wav("short.wav", seconds=0.5)}
    takes = tuple(Take(path, path.stem, site, analysis=pcg.analyze_file(path)) for site, path in paths.items())
    return Visit("v", now(), Patient("p", NAME, "2015-03-28", "A-17"), NOTES, "abnormal", takes)


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_the_fhir_bundle_validates_and_its_references_resolve(visit):
    for each, kinds in ((visit, 4), (visit.without_identity(), 3)):
        bundle = Bundle(json.loads(fhir_bundle(each)), strict=True)
        report, urls = bundle.entry[0].resource, {entry.fullUrl for entry in bundle.entry}
        assert (report.resource_type, len(bundle.entry)) == ("DiagnosticReport", kinds)
        assert len(report.result) == 2 and {result.reference for result in report.result} <= urls


def test_the_csv_holds_no_formula(visit):
    first, _ = csv.DictReader(exports.visit_csv(visit).lstrip("\ufeff").splitlines())
    assert (first["patient"], first["notes"], first["site"]) == (f"'{NAME}", f"'{NOTES}", "mitral")


@pytest.mark.parametrize("text_of", [exports.visit_json, exports.visit_csv, fhir_bundle])
def test_the_identity_can_be_left_out(visit, text_of):
    for secret in ("Ελένη", "2015-03-28", "A-17", "Иван"):
        assert secret in text_of(visit) and secret not in text_of(visit.without_identity())


def test_segment_files_hold_every_phase(visit):
    analysis = visit.takes[0].analysis
    rows = np.loadtxt(exports.circor_tsv(analysis).splitlines())
    assert (rows[0, 0], rows[-1, 1]) == (0, 8) and (rows[1:, 0] == rows[:-1, 1]).all()
    assert {1, 2, 3, 4} <= set(rows[:, 2])
    labels = [line.split("\t")[2] for line in exports.audacity_labels(analysis).splitlines()]
    assert sum(label.endswith("murmur") for label in labels) == len(analysis.murmur.findings[0].intervals)


def test_the_report_shows_markup_as_text(qapp, visit, tmp_path):
    write_report(visit, tmp_path / "a.pdf")
    text, analysis = pdf_text(tmp_path / "a.pdf"), visit.takes[0].analysis
    duration = f"{analysis.murmur.findings[0].duration_ms} ms"
    for words in (NAME, NOTES, "ABNORMAL", "72 bpm", duration, analysis.model, "not a diagnosis", "Too short"):
        assert words in text


def test_the_report_command_needs_no_display_and_gives_one_page(command, real_murmur, tmp_path):
    environment = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")}
    assert command("report", real_murmur, "--output", tmp_path / "a.pdf", env=environment).returncode == 0
    assert len(PdfReader(tmp_path / "a.pdf").pages) == 1 and "Aortic site" in pdf_text(tmp_path / "a.pdf")
    assert command("report", real_murmur, tmp_path / "gone.wav", "--output", tmp_path / "a.pdf").returncode == 1
    assert "Left out of this report" in pdf_text(tmp_path / "a.pdf")
