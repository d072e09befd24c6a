"""A visit, or one recording's segments, as text for other programs."""

import csv
import io
import json
from dataclasses import asdict

from ...analysis.phrases import murmur_name
from ...analysis.result import PHASE_NAMES, Analysis
from ...records.table import COLUMNS, inert, table_row
from .model import Visit


def visit_json(visit: Visit) -> str:
    fields = {
        **visit.summary().to_dict(),
        "started": visit.started,
        "patient": asdict(visit.patient) if visit.patient else None,
        "notes": visit.notes,
        "clinician_conclusion": visit.conclusion or None,
    }
    return json.dumps(fields, ensure_ascii=False, indent=1)


def visit_csv(visit: Visit) -> str:
    patient = visit.patient
    shared = {
        "patient": patient and patient.name,
        "born": patient and patient.born,
        "patient_identifier": patient and patient.identifier,
        "started": visit.started,
        "clinician_conclusion": visit.conclusion,
        "notes": visit.notes,
    }
    text = io.StringIO()
    text.write("\ufeff")  # without it, spreadsheets misread other scripts
    table = csv.DictWriter(text, (*COLUMNS, "clinician_corrections", *shared))
    table.writeheader()
    for _, analysis in visit.counted():
        table.writerow(table_row(analysis) | inert(shared | {"clinician_corrections": len(analysis.corrections)}))
    return text.getvalue()


def audacity_labels(analysis: Analysis) -> str:
    labels = [(each, each.phase) for each in analysis.segments]
    marks = [(span, murmur_name(finding)) for finding in analysis.murmur.findings for span in finding.intervals]
    marks += [(span, "left out") for span in analysis.quality.noisy_intervals]
    return "".join(f"{span.start_s:.6f}\t{span.end_s:.6f}\t{name}\n" for span, name in [*labels, *marks])


def circor_tsv(analysis: Analysis) -> str:
    """Rows of start, end and state that cover the recording. State 0 is unlabelled."""
    rows, covered = [], 0.0
    for each in analysis.segments:
        if not any(span.start_s <= each.start_s < span.end_s for span in analysis.quality.noisy_intervals):
            rows += [(covered, each.start_s, 0), (each.start_s, each.end_s, PHASE_NAMES.index(each.phase) + 1)]
            covered = each.end_s
    rows.append((covered, analysis.duration_s, 0))
    return "".join(f"{start:.3f}\t{end:.3f}\t{state}\n" for start, end, state in rows if end > start)
