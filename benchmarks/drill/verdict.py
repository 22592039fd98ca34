"""The outcome of a drill."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Verdict:
    """What a drill measured, and all that it found wrong."""

    facts: Sequence[str]
    wrongs: Sequence[str]
