"""BMD-HS, with a table of its patients' ages and main lesions."""

import io
import re
from collections.abc import Mapping, Sequence

from python_calamine import CalamineError, CalamineWorkbook

from .downloads import SetError, github
from .making import Making, Row, read_rows, table_text

BMD_HS = "sani002/BMD-HS-Dataset", "97108f03bef6a3a5dc1aad15d85fdea6e1ed9917"
_LESIONS = "AS", "AR", "MR", "MS"
_RECORDINGS = tuple(f"recording_{number}" for number in range(1, 9))
_PUBLISHED_AS = {"MD_085_sit_Tri": "MD_085_sit_Tri6_06"}
_LEAST_AGREEMENT = 0.9


def bmd_hs(making: Making) -> None:
    """Eight recordings of each patient, the published table, and patients.csv."""
    source = github(making.downloads, *BMD_HS)
    everyone = read_rows(source.file("train.csv").read_text("utf-8-sig"), "patient_id", *_LESIONS, *_RECORDINGS)
    details = read_rows(source.file("additional_metadata.csv").read_text("utf-8-sig"), "patient_id", "Age", "Gender")
    # The workbook's other sheet names the patients, so the workbook is never stored.
    severe = making.downloads.digest(f"{source.root}/eco.xlsx", lambda workbook: _main_lesions(workbook, everyone))
    main = {row["patient_id"]: row["main_lesions"] for row in read_rows(severe, "patient_id", "main_lesions")}

    patients = {row["patient_id"]: row for row in everyone if making.wants(row["patient_id"].rpartition("_")[2])}
    making.write_rows("train.csv", list(patients.values()))
    described = []
    for row in details:
        patient = row["patient_id"]
        if patient in patients:
            lesions = main.get(patient, "")
            described.append(
                {"patient_id": patient, "Age": row["Age"], "Gender": row["Gender"], "main_lesions": lesions}
            )
    making.write_rows("patients.csv", described)
    names = [row[column] for row in patients.values() for column in _RECORDINGS]
    paths = source.files([f"train/{_PUBLISHED_AS.get(name, name)}.wav" for name in names])
    for name, path in zip(names, paths, strict=True):
        making.write_sound(f"train/{name}", path.read_bytes())


def _main_lesions(workbook: bytes, patients: Sequence[Row]) -> str:
    """A table of the lesions in the column Severity of the sheet Final. No other sheet is opened."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
        sheet = book.get_sheet_by_name("Final", load_merged_cells=False).to_python()
    except CalamineError as error:
        raise SetError("eco.xlsx is not a workbook with a sheet called Final") from error
    rows = [[str(cell).strip() for cell in row] for row in sheet]
    severity = next((row.index("Severity") for row in rows if "Severity" in row), None)
    if severity is None:
        raise SetError("the sheet Final of eco.xlsx has no column called Severity")
    sick = {}
    for patient in patients:
        lesions = {each for each in _LESIONS if patient[each] == "1"}
        if lesions:
            sick[patient["patient_id"]] = lesions

    def numbered_by(column: int) -> dict[str, list[str]]:
        found = {}
        for row in rows:
            number = re.search(r"\d+", row[column])
            if number:
                found[f"patient_{int(number[0]):03}"] = _lesions_in(row[severity])
        return found

    def agreeing(main: Mapping[str, list[str]]) -> int:
        return sum(bool(main.get(patient)) and has.issuperset(main[patient]) for patient, has in sick.items())

    # The column of patients' numbers is known by its agreement with train.csv, so that a row number cannot pass for it.
    main = max(map(numbered_by, range(len(rows[0]))), key=agreeing)
    if agreeing(main) < _LEAST_AGREEMENT * len(sick):
        raise SetError("the lesions in eco.xlsx do not agree with those in train.csv")
    table = [(patient, "+".join(main.get(patient, ()))) for patient in sick]
    return table_text([("patient_id", "main_lesions"), *table])


def _lesions_in(text: str) -> list[str]:
    """Each once, in their order: "Severe AS, MR" gives AS and MR."""
    words = dict.fromkeys(re.findall("[A-Z]+", text))
    return [word for word in words if word in _LESIONS]
