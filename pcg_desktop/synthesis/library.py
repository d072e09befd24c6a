"""A typical example of each murmur and extra sound that the app can name, plain enough to be learnt by ear."""

from dataclasses import dataclass

from pcg_desktop.analysis.beats.network import BLOW, CONTINUOUS, EARLY, HOLO, LATE, MID, RUMBLE
from pcg_desktop.analysis.recording_wording import EXTRA_NAMES, VALVE_NAMES
from pcg_desktop.analysis.result import CLICK, IRREGULARLY_IRREGULAR, S3, S4, SNAP, SPLIT_S2, Analysis
from pcg_desktop.analysis.terms import ExtraKind
from pcg_desktop.common.translation import titled, tr

from .murmurs import ANY_DIASTOLIC, MurmurPlan
from .rhythm import FIBRILLATION, SINUS
from .transients import Transient

EJECTION_CLICK = "ejection click"
_LATEST_EJECTION_CLICK_MS = 100


@dataclass(frozen=True)
class Extra:
    kind: ExtraKind
    delay_s: float  # at a resting rate, counted as an ExtraPlan counts it
    transient: Transient
    level_db: float  # against S1


@dataclass(frozen=True)
class Example:
    key: str
    name: str
    sound: str  # what to listen for
    setting: str  # where it is heard, and in whom
    murmurs: tuple[MurmurPlan, ...] = ()
    extras: tuple[Extra, ...] = ()
    s2_over_s1_db: float = -1
    rhythm: str = SINUS


_FLOW = MurmurPlan(MID, ((0.2, 0, 0.08), (0.48, 0, 1), (0.82, 0, 0.05)), 90, 260, 0.46)
_LEAK = MurmurPlan(BLOW, ((1, 0.01, 0.8), (1, 0.06, 1), (1.35, 0, 0.45), (1.7, 0, 0.05)), 190, 600, 0.55)
_FILLING = ((1, 0.11, 0.3), (1, 0.17, 1), (1.5, 0, 0.6))
_SNAP = Extra(SNAP, 0.085, Transient(150, 0.022, slope_db=-10, attack=0.15), -6)
_SPLIT = Extra(SPLIT_S2, 0.05, Transient(80, 0.035, slope_db=-15, attack=0.2), -2)

_NORMAL = Example(
    "normal",
    tr("Normal heart"),
    tr("“Lub-dub”, with silence between. S1 is lower and longer; S2 is crisper."),
    tr("At rest, systole is the shorter gap. S1 comes with the carotid pulse."),
)
_SYSTOLIC = (
    Example(
        "systole early",
        tr("Early-systolic murmur"),
        tr("It starts with S1 and fades by mid-systole, so S2 stands clear."),
        tr("Lower left sternal edge in a small muscular septal defect; apex in acute mitral regurgitation."),
        (MurmurPlan(EARLY, ((0.04, 0, 0.9), (0.25, 0, 1), (0.58, 0, 0.08)), 130, 420, 0.56),),
    ),
    Example(
        "systole mid",
        tr("Mid-systolic murmur"),
        tr("It swells and fades, with a gap after S1 and another before S2."),
        tr("Upper sternal edges. Often innocent when soft and short; also aortic or pulmonic stenosis."),
        (_FLOW,),
    ),
    Example(
        "systole late",
        tr("Late-systolic murmur"),
        tr("Systole starts quiet. The murmur then grows and runs into S2."),
        tr("Apex, in mitral valve prolapse, often after a click. Standing makes it start earlier."),
        (MurmurPlan(LATE, ((0.55, 0, 0.25), (0.75, 0, 0.8), (0.98, 0, 1)), 140, 450, 0.56),),
    ),
    Example(
        "systole holo",
        tr("Holosystolic murmur"),
        tr("One level sound from S1 to S2, with no gap at either end."),
        tr("Apex in mitral regurgitation; lower left sternal edge in a septal defect or tricuspid regurgitation."),
        (MurmurPlan(HOLO, ((0.04, 0, 0.9), (0.5, 0, 1), (0.99, 0, 0.9)), 110, 400, 0.58, coarseness=0.15),),
    ),
)
_DIASTOLIC = (
    Example(
        "diastole early",
        tr("Early-diastolic murmur"),
        tr("A high, breathy sound that starts with S2 and dies away."),
        tr("Left sternal edge, with the diaphragm, in aortic or pulmonic regurgitation."),
        (MurmurPlan(BLOW, ((1, 0.01, 0.9), (1, 0.05, 1), (1.28, 0, 0.5), (1.58, 0, 0.05)), 180, 560, 0.54),),
    ),
    Example(
        "diastole mid",
        tr("Mid-diastolic murmur"),
        tr("A short gap after S2, then a low rumble like distant thunder."),
        tr("Apex, with the bell held lightly, in mitral stenosis or high flow through the valve."),
        (MurmurPlan(RUMBLE, (*_FILLING, (1.75, 0, 0.12)), 50, 130, 0.3),),
    ),
    Example(
        "diastole late",
        tr("Late-diastolic murmur"),
        tr("A low murmur that swells just before S1 and ends in it. It is also called presystolic."),
        tr("Mitral or tricuspid stenosis. The atrium’s beat makes it, so it fades in atrial fibrillation."),
        (MurmurPlan(RUMBLE, ((2, -0.2, 0.12), (2, -0.1, 0.7), (2, -0.02, 1)), 55, 150, 0.36),),
    ),
    Example(
        "diastole holo",
        tr("Holodiastolic murmur"),
        tr("It fills the long gap from S2 to the next S1, and leaves systole quiet."),
        tr("Left sternal edge, most often in severe chronic aortic regurgitation."),
        (MurmurPlan(ANY_DIASTOLIC, ((1.01, 0, 1), (1.5, 0, 0.85), (1.97, 0, 0.6)), 150, 480, 0.52),),
    ),
    Example(
        "continuous",
        tr("Continuous murmur"),
        tr("Like machinery: it builds through systole, peaks around S2 and carries on into diastole."),
        tr("Below the left clavicle in a patent ductus. A venous hum is similar, but stops on lying down."),
        (
            MurmurPlan(
                CONTINUOUS,
                ((0, 0, 0.2), (0.4, 0, 0.55), (0.97, 0, 1), (1.35, 0, 0.55), (2, 0, 0.2)),
                *(90, 380, 0.62),
                coarseness=0.25,
            ),
        ),
    ),
)
_LESIONS = (
    Example(
        "AS",
        titled(VALVE_NAMES["AS"]),
        tr("A harsh murmur that swells and fades. The tighter the valve, the later its peak and the softer S2."),
        tr("Second right intercostal space, spreading to the carotids."),
        (MurmurPlan(MID, ((0.14, 0, 0.1), (0.57, 0, 1), (0.92, 0, 0.06)), 90, 380, 0.72, coarseness=0.25),),
        s2_over_s1_db=-6,
    ),
    Example(
        "AR",
        titled(VALVE_NAMES["AR"]),
        tr("A high blow that fades from S2, often with a short flow murmur in systole: to and fro."),
        tr("Third left intercostal space, leaning forward with the breath held out."),
        (_LEAK, _FLOW),
        s2_over_s1_db=1,
    ),
    Example(
        "MR",
        titled(VALVE_NAMES["MR"]),
        tr("A soft S1, then a high, level blow that runs into S2."),
        tr("Apex, with the diaphragm, spreading to the left axilla."),
        (MurmurPlan(HOLO, ((0.02, 0, 0.85), (0.5, 0, 1), (1.05, 0, 0.9)), 160, 560, 0.62),),
        s2_over_s1_db=4,
    ),
    Example(
        "MS",
        titled(VALVE_NAMES["MS"]),
        tr("A loud S1, a snap just after S2, then a low rumble that swells again before S1."),
        tr("Apex, with the bell, and the patient on the left side."),
        (MurmurPlan(RUMBLE, (*_FILLING, (2, -0.17, 0.4), (2, -0.07, 1), (2, -0.02, 1)), 50, 135, 0.25),),
        (Extra(SNAP, _SNAP.delay_s, _SNAP.transient, -9),),
        s2_over_s1_db=-6,
    ),
)
_IN_CHILDREN = (
    Example(
        "Still",
        tr("Still’s murmur"),
        tr("A short, low twang in the first half of systole, like a plucked string. S2 is normal."),
        tr("Between the lower left sternal edge and the apex, in healthy children. It fades on sitting up."),
        (MurmurPlan(MID, ((0.16, 0, 0.1), (0.38, 0, 1), (0.68, 0, 0.06)), 95, 170, 0.4, musical=True),),
    ),
    Example(
        "VSD",
        tr("Ventricular septal defect"),
        tr("A loud, harsh murmur that starts with S1, covers it, and runs level to S2."),
        tr("Lower left sternal edge, often with a thrill. A small defect can be the loudest."),
        (MurmurPlan(HOLO, ((0, 0, 0.9), (0.5, 0, 1), (0.98, 0, 0.8)), 110, 560, 0.76, coarseness=0.35),),
    ),
    Example(
        "ASD",
        tr("Atrial septal defect"),
        tr("A soft murmur that swells and fades, then an S2 that is widely split in every beat."),
        tr("Upper left sternal edge. The split stays the same on breathing out, and the murmur is easy to miss."),
        (_FLOW,),
        (Extra(SPLIT_S2, 0.06, _SPLIT.transient, -2),),
        s2_over_s1_db=0,
    ),
)
_FIBRILLATION = Example(
    FIBRILLATION,
    tr("Atrial fibrillation"),
    tr("No two gaps are alike, and no pattern returns. S1 varies in loudness from beat to beat."),
    tr("At any site, mostly in older adults. Only an ECG can confirm it."),
    rhythm=FIBRILLATION,
)
_EXTRA_SOUNDS = (
    Example(
        S3,
        EXTRA_NAMES[S3],
        tr("A dull, low thud soon after S2: “lub-dub-ta”."),
        tr("Apex, with the bell. Common in the young and in pregnancy; after 40 it suggests heart failure."),
        extras=(Extra(S3, 0.155, Transient(40, 0.07, slope_db=-19, roughness=0.15, attack=0.4), -6),),
    ),
    Example(
        S4,
        EXTRA_NAMES[S4],
        tr("A dull, low thud just before S1: “ta-lub-dub”."),
        tr("Apex, with the bell. It suggests a stiff ventricle, and is absent in atrial fibrillation."),
        extras=(Extra(S4, -0.105, Transient(40, 0.055, slope_db=-19, roughness=0.15, attack=0.4), -7),),
    ),
    Example(
        CLICK,
        tr("Mid-systolic click"),
        tr("A short, sharp tick between S1 and S2."),
        tr("Apex, with the diaphragm, in mitral valve prolapse. Standing moves it towards S1."),
        extras=(Extra(CLICK, 0.17, Transient(170, 0.018, slope_db=-9, attack=0.15), -6),),
    ),
    Example(
        EJECTION_CLICK,
        tr("Ejection click"),
        tr("A sharp tick so soon after S1 that S1 seems doubled."),
        tr("Apex and base in a bicuspid aortic valve; upper left sternal edge in pulmonic stenosis."),
        extras=(Extra(CLICK, 0.07, Transient(160, 0.02, slope_db=-9, attack=0.15), -3),),
    ),
    Example(
        SNAP,
        EXTRA_NAMES[SNAP],
        tr("A sharp sound just after S2: earlier and higher than an S3, and wider than a split."),
        tr("Just inside the apex, with the diaphragm. The tighter the mitral stenosis, the nearer it is to S2."),
        extras=(_SNAP,),
        s2_over_s1_db=-4,
    ),
    Example(
        SPLIT_S2,
        EXTRA_NAMES[SPLIT_S2],
        tr("S2 comes as two like sounds, close together: “lub-drub”."),
        tr("Second left intercostal space. Normal on breathing in; if fixed, think of an atrial septal defect."),
        extras=(_SPLIT,),
        s2_over_s1_db=0,
    ),
)

GROUPS = {
    tr("Normal"): (_NORMAL,),
    tr("Systolic murmurs"): _SYSTOLIC,
    tr("Diastolic and continuous"): _DIASTOLIC,
    tr("Valve lesions"): _LESIONS,
    tr("In children"): _IN_CHILDREN,
    tr("Extra sounds"): _EXTRA_SOUNDS,
    tr("Rhythm"): (_FIBRILLATION,),
}
EXAMPLES = {example.key: example for group in GROUPS.values() for example in group}


def typical_of(result: Analysis) -> list[Example]:
    """An example for each thing that the result names."""
    keys = [f"{finding.phase} {finding.timing}" for finding in result.murmur.findings]
    if result.murmur.continuous:
        keys = ["continuous"]
    for sound in result.extra_sounds:
        if sound.kind == CLICK and sound.delay_ms <= _LATEST_EJECTION_CLICK_MS:
            keys.append(EJECTION_CLICK)
        else:
            keys.append(sound.kind)
    if result.rhythm == IRREGULARLY_IRREGULAR:
        keys.append(FIBRILLATION)
    if result.sounds_most_like:
        keys.append(result.sounds_most_like)
    return [EXAMPLES[key] for key in dict.fromkeys(keys) if key in EXAMPLES]
