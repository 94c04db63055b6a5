"""Small pieces of English that sentences all over simed need."""

from collections.abc import Sequence


def listed(parts: Sequence[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}"


def plural(noun: str, count: float) -> str:
    """The noun as it is written for so many: "shift" or "shifts"."""
    if count == 1:
        return noun
    return f"{noun}es" if noun.endswith("s") else f"{noun}s"


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
