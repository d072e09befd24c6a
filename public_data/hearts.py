"""The sets of heart sounds that need little more than converting."""

import re
from pathlib import Path

from pcg_desktop.audio.files.read_write import read_audio

from .downloads import github, github_archive, physionet, progress
from .making import Making, at_full_scale, member, members, read_rows

CIRCOR = "circor-heart-sound/1.0.3"
CHALLENGE_2016 = "challenge-2016/1.0.0"
SENSSMARTTECH = "senssmarttech/1.0.0"
YASEEN = (
    "LastStarSS/Comparing-Architectures-In-Classifying-Heart-Sound-Signal-Using-Multiple-Features",
    "671682fe8933bc2c352a2dad5470143af6b6248f",
)
TEACHING_LIBRARIES = {  # the repository, its commit, and the clips' folder in it
    "tianjin": (
        "qiuzhaoyu/AHF-Rapid-Diagnosis",
        "18d54427a349a37abfef0348580360881ac3871c",
        "Database/unhealthy_HS_not_used",
    ),
    "sakkal": ("msakkal/heartsounds", "71fe50db3fe4cf95c55bdb19910810f6cb2fd818", "audio"),
    "bcit": ("vie74050/heartSoundsActivity_d2l", "5d73bfb54794980cf085e7a2b4366295aec298eb", "assets"),
}
TEACHING_CLIPS = Path(__file__).with_name("teaching_clips.csv")


def circor(making: Making) -> None:
    """Each recording with its phases, and the table of patients."""
    source = physionet(making.downloads, CIRCOR)
    patients = read_rows(source.file("training_data.csv").read_text("utf-8-sig"), "Patient ID", "Murmur")
    making.write_rows("training_data.csv", [row for row in patients if making.wants(row["Patient ID"])])
    making.write("LICENSE.txt", source.file("LICENSE.txt").read_bytes())
    names = [name for name in source.checksums or () if re.fullmatch(r"training_data/\d+_\w+\.(wav|tsv)", name)]
    for path in source.files([name for name in names if making.wants_file(name)]):
        if path.suffix == ".wav":
            making.write_sound(f"training_data/{path.stem}", path.read_bytes())
        else:
            making.write(f"training_data/{path.name}", path.read_bytes())


def physionet2016(making: Making) -> None:
    """The six training sets, with their labels, corrected phases and diagnoses."""
    source = physionet(making.downloads, CHALLENGE_2016)

    def write_labels(name: str, content: bytes) -> None:
        rows = (line.split(",") for line in content.decode("utf-8-sig").split())
        making.write_table(name, (row for row in rows if making.wants(row[0])))

    with source.archive("training.zip") as archive:
        for match in members(archive, r"(training-[a-f]/([a-f]\d+))\.wav"):
            if making.wants(match[2]):
                making.write_sound(match[1], archive.read(match.string))
        for match in members(archive, r"(training-[a-f]/REFERENCE\.csv)"):
            write_labels(match[1], archive.read(match.string))
    with source.archive("annotations.zip") as archive:
        for match in members(archive, r"updated/(training-[a-f])/REFERENCE_withSQI\.csv"):
            write_labels(f"{match[1]}/REFERENCE-SQI.csv", archive.read(match.string))
        for match in members(archive, r"(hand_corrected/training-[a-f]_StateAns/([a-f]\d+)_StateAns\.mat)"):
            if making.wants(match[2]):
                making.write(f"annotations/{match[1]}", archive.read(match.string))
        appendix = member(archive, "Online.Appendix_training.set.csv").decode("latin-1")
    rows = read_rows(appendix, "Challenge record name", "Original record name", "Diagnosis", "Subject ID")
    wanted = [row for row in rows if making.wants(row["Challenge record name"])]
    making.write_rows("annotations/Online_Appendix_training_set.csv", wanted)


def yaseen(making: Making) -> None:
    """A folder of clips for each class."""
    with github_archive(making.downloads, *YASEEN) as archive:
        for match in members(archive, r"(New_(AS|MR|MS|MVP|N)_\d+)\.wav"):
            if making.wants_file(match[1]):
                making.write_sound(f"{match[2]}/{match[1]}", archive.read(match.string))


def senssmarttech(making: Making) -> None:
    """Each heart sound, converted from WFDB, and labels.csv."""
    source = physionet(making.downloads, SENSSMARTTECH)
    columns = "PCG", "Subject number", "Age (year)", "Before (B) / after (A) activity", "Median heart rate (bpm)"
    rows = read_rows(source.file("Demographics.csv").read_text("utf-8-sig"), *columns)
    rows = [row for row in rows if row["PCG"] and making.wants_file(row["PCG"])]
    paths = list(source.files([f"WFDB/{row['PCG']}.{kind}" for row in rows for kind in ("hea", "dat")]))
    labels = [("file", "person", "age", "exercise", "ecg_bpm")]
    for row, header in zip(progress(rows), paths[::2], strict=True):
        audio = read_audio(header)
        making.write_samples(header.stem, at_full_scale(audio.samples), audio.rate)
        _, person, age, activity, rate = (row[column] for column in columns)
        exercise = "before" if activity == "B" else "after"
        labels.append((f"{header.stem}.flac", person, age, exercise, rate))
    making.write_table("labels.csv", labels)


def teaching(making: Making) -> None:
    """The clips that teaching_clips.csv lists, and their labels."""
    clips = read_rows(TEACHING_CLIPS.read_text("utf-8"), "file", "published as")
    clips = [clip for clip in clips if making.wants_file(clip["file"])]
    for clip in progress(clips):
        repository, commit, folder = TEACHING_LIBRARIES[clip["file"].partition("/")[0]]
        path = github(making.downloads, repository, commit).file(f"{folder}/{clip.pop('published as')}")
        making.write_sound(clip["file"].removesuffix(".flac"), path.read_bytes())
    making.write_rows("labels.csv", clips)
