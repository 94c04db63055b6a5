"""What the words in a cell mean: leaving, admission, urgency, and a provider's type."""

import math
import re

from simed.data.reading.names import words
from simed.model.roster import PHYSICIAN

_LEFT = re.compile(
    r"\b(lwbs|lwobs|lwt|lwot|lbtc?|l w b s|dnw|hang|hung up|abandon\w*|reneged?"
    r"|walk ?out|walked out)\b"
    r"|left (ed |department |dept )?(without|w o|before|prior to) (being |a |any |the )?"
    r"(seen|treated|treatment$|triage|assess|see|exam|eval|medical screen|mse"
    r"|(provider|physician|doctor|md|clinician)\b(?! (advice|discharge))"
    r"|(clinical|medical) (assess|eval|exam))"
    r"|left not (treated|assessed)"
    r"|left (after|during) (triage|registration)|(did not|didn t|would not) (wait|stay|answer)"
    r"|\bnot seen\b|\bleft unseen\b|\bno answer\b|^left$"
)
_ADMITTED = re.compile(r"\b(admit|admits|admitted|admission|inpatient|ward|icu|hospitali[sz]ed)\b")
_OTHER_OUTCOMES = re.compile(r"(?i)discharg|\bhome\b|transfer|treated|complete")
_DENIED = re.compile(r"\b(not|non|no|without|declined|refused)\b")
_YES = {"1", "1.0", "-1", "y", "yes", "true", "t", "x"}
# By level. The phrase with most words decides, so that "very urgent" is not "urgent".
_URGENCY = (
    "resuscitation, resus, immediate, critical, life threatening, red, i",
    "emergent, emergency, very urgent, orange, high, very high, ii",
    "urgent, yellow, amber, medium, moderate, iii",
    "semi urgent, semiurgent, less urgent, lessurgent, standard, green, low, minor, iv",
    "non urgent, nonurgent, non emergent, non critical, not urgent, very low, routine, blue, v",
)
_LEVELS = {
    phrase: level for level, each in enumerate(_URGENCY, start=1) for phrase in each.split(", ")
}
_PHYSICIANS = {"md", "do", "dr", "doctor", "physician", "attending", "consultant", "mbbs"}
_OTHER_TYPES = {"pa", "np", "app", "aprn", "arnp", "fnp", "enp", "acp", "resident", "registrar"}
_OTHER_TYPES |= {"assistant", "associate", "practitioner", "fellow", "intern", "midlevel", "junior"}
_OTHER_TYPES |= {"asst", "assoc"}
_SUPPORT = {"rn", "lpn", "cna", "hca", "nurse", "nursing", "tech", "technician", "scribe", "clerk"}
_SUPPORT |= {"receptionist", "porter", "security", "pharmacist"}


def means_left(outcome: str) -> str:
    """The words, if any, that say a patient left before a physician saw them.

    Leaving against advice comes after that.
    """
    text = " ".join(words(outcome))
    found = _LEFT.search(text)
    is_denied = found and text[: found.start()].split()[-1:] in (["not"], ["non"], ["no"])
    return found[0] if found and not is_denied else ""


def means_admitted(outcome: str) -> bool:
    text = " ".join(words(outcome))
    return bool(_ADMITTED.search(text)) and not _DENIED.search(text)


def is_an_outcome(text: str) -> bool:
    return bool(means_left(text) or means_admitted(text) or _OTHER_OUTCOMES.search(text))


def means_yes(flag: str) -> bool:
    return flag.casefold() in _YES


def urgency_in_words(name: str) -> float:
    """From 1, the most urgent, to 5; infinite if its words do not say."""
    text = f" {' '.join(words(name))} "
    found = [
        (-phrase.count(" "), level) for phrase, level in _LEVELS.items() if f" {phrase} " in text
    ]
    return min(found)[1] if found else math.inf


def urgency(name: str) -> float:
    """The same, but a digit in the name decides."""
    name = re.sub(r"(?i)\d+\s*(min(ute)?|h(ou)?r?)s?\b", "", name)  # as in "Urgent (1 hr)"
    digit = re.search(r"(?<!\d)\d(?!\d)|(?<=^0)\d$", name)
    return float(digit[0]) if digit else urgency_in_words(name)


def names_a_type(role: str) -> bool:
    return bool({*words(role), "".join(words(role))} & (_PHYSICIANS | _OTHER_TYPES))


def only_supports(role: str) -> bool:
    """Whether it takes no patients of its own, as a nurse or a scribe."""
    return bool(_SUPPORT & set(words(role))) and not names_a_type(role)


def type_of(role: str) -> str:
    """The name that a scenario gives a provider's type."""
    own = {*words(role), "".join(words(role))}
    return PHYSICIAN if own & _PHYSICIANS and not own & _OTHER_TYPES else " ".join(words(role))
