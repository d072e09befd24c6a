"""Makes the tables of docs/advice.md from the code's rules and limits. Run it to bring the manual up to date."""

import re
from pathlib import Path

from pcg_desktop.analysis import beat_analysis, heart_rate
from pcg_desktop.analysis.beats import intervals
from pcg_desktop.analysis.features import MURMUR_BANDS
from pcg_desktop.analysis.findings import murmur
from pcg_desktop.assessment import history, rules, signs
from pcg_desktop.assessment.sentence_parts import capitalised, listed
from pcg_desktop.dsp.bands import CENTRES_HZ

MANUAL = Path(__file__).parents[2] / "docs" / "advice.md"
GROUPS = {
    "a cardiac symptom": history.CARDIAC_SYMPTOMS,
    "any symptom": history.SYMPTOMS,
    "known disease": rules.KNOWN,
    "a risk": rules.RISKS,
    "an arrhythmia": rules.ARRHYTHMIA,
    "a murmur or its like": rules.ANY_MURMUR,
    "a worrying murmur": rules.WORRYING,
    "an extra sound": rules.EXTRA,
    "any finding": rules.FINDING,
}
NAMES = {
    history.BREATHLESS: "breathlessness",
    history.POOR_GROWTH: "poor feeding/growth",
    history.BLUE: "cyanosis/low oxygen",
    history.RHEUMATIC_FEVER: "past rheumatic fever",
    history.FAMILY_HISTORY: "a family history",
    history.VALVE_REPLACEMENT: "a replaced valve",
    history.PREGNANT: "pregnancy",
}


def any_of(keys, besides=""):
    """The signs in words, with each group that they hold whole under its name."""
    words = []
    for name, members in sorted(GROUPS.items(), key=lambda pair: -len(pair[1])):
        if name != besides and set(members) <= set(keys):
            words, keys = [*words, name], [each for each in keys if each not in members]
    words += [NAMES.get(each, each) for each in keys]
    return ", or ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 2 else " or ".join(words)


def table(*rows):
    head, *body = (f"| {' | '.join(map(str, row))} |" for row in rows)
    return "\n".join([head, "|---" * len(rows[0]) + "|", *body])


def rule_row(rule):
    first, *others = map(any_of, rule.entries)
    condition = f"{capitalised(first)}, **with** {', **and** '.join(others)}" if others else capitalised(first)
    when = {"today": ", today", "2 weeks": ", within 2 weeks", None: ""}[rule.within]
    advice = "None, and green" if rule.outcome == "normal" else capitalised(rule.advice) + when
    return condition, rule.ages.name, advice, capitalised(listed(rule.tests)), capitalised(rule.step), rule.source


def rates():
    ages = sorted({*heart_rate._NOT_EXTREME, *heart_rate._NOT_DANGEROUS})
    rows = [("Age in years", *(f"Under {age}" for age in ages[:-1]), f"From {ages[-2]}")]
    for word, limits in (("Extreme", heart_rate._NOT_EXTREME), ("Dangerous", heart_rate._NOT_DANGEROUS)):
        low, high = zip(*(heart_rate._limits(limits, first) for first in (0, *ages[:-1])), strict=True)
        rows += [(f"{word} below, in bpm", *low), (f"{word} above, in bpm", *high)]
    slowest, fastest = heart_rate._NOT_DANGEROUS_AT_SOME_AGE
    return table(*rows) + (
        f"\n\nWith no age, a rate is dangerous below {slowest} or above {fastest} bpm. A rate is very fast if it lies "
        f"over {heart_rate.NERVES_BPM} bpm above the usual range. Up to there, it is mildly fast in a child of one "
        "year or more."
    )


def words():
    def span(bands):
        return f"from {CENTRES_HZ[bands][0]:.0f} to {CENTRES_HZ[bands][-1]:.0f} Hz"

    m = murmur
    meanings = {
        "Rise": f"It is the murmur's height over the quietest part of the beat, {span(MURMUR_BANDS)}.",
        "Level": "It is the murmur's height against S1 and S2.",
        "Loud": f"The rise is {m.LOUD_RISE_DB} dB or more, and the level is {m.LOUD_LEVEL_DB} dB or more.",
        "Soft": f"The rise is under {m.SOFT_RISE_DB} dB, and the level is under {m.SOFT_LEVEL_DB} dB.",
        "Moderate": "It is neither loud nor soft.",
        "Harsh": f"Mid-systole rises by {signs.HARSH_DB:g} dB or more {span(beat_analysis._HARSH_BANDS)}.",
        "Low-pitched": f"It peaks under {m.LOW_PEAK_HZ} Hz, and ends under {m.LOW_REACH_HZ} Hz.",
        "High-pitched": f"It peaks at {m.HIGH_PEAK_HZ} Hz or more, or it peaks at {m.FAR_PEAK_HZ} Hz or more "
        f"and reaches {m.FAR_REACH_HZ} Hz.",
        "Medium-pitched": "It is neither low nor high. A stethoscope can shift the pitch.",
        "Pause": f"From one S1 to the next is over {intervals.PAUSE_RATIO} times the usual interval, over "
        f"{intervals.SHORTEST_PAUSE_S} s and under {intervals.LONGEST_PAUSE_S} s. "
        "Lifting the chest piece can imitate one.",
    }
    return table(("Word", "Meaning"), *((word, text.replace(" -", " −")) for word, text in meanings.items()))


def up_to_date(text):
    groups = ((capitalised(name), capitalised(any_of(members, name))) for name, members in GROUPS.items())
    tables = {
        "rules": table(("Condition", "Age", "Advice", "Tests", "Also", "Source"), *map(rule_row, rules.RULES)),
        "terms": table(("Term", "Stands for"), *groups),
        "rates": rates(),
        "words": words(),
    }
    for name, made in tables.items():
        text, count = re.subn(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1\n{made}\n\n\2", text)
        assert count == 1, f"The manual has no place for the {name}."
    return text


if __name__ == "__main__":
    MANUAL.write_text(up_to_date(MANUAL.read_text("utf-8")), "utf-8")
