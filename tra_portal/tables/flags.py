"""Reads a cell that says yes or no."""

from tra_portal.rules.refusals import quoted

_YES = ("yes", "y", "true", "1", "1.0", "x")
_NO = ("no", "n", "false", "0", "0.0", "-", "")


def read_flag(text: str) -> bool:
    """Read yes or no, in any case, or raise ValueError. An empty cell is no."""
    if (word := text.casefold()) not in _YES + _NO:
        raise ValueError(f"{quoted(text)} is not yes or no.")
    return word in _YES
