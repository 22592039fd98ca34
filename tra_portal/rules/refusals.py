"""How anything in the portal says no. Pages, the API and commands each show a Refusal in their own way."""

from collections.abc import Iterable
from dataclasses import dataclass

QUOTED_LENGTH = 40


@dataclass(frozen=True, slots=True)
class Problem:
    """One reason for a refusal. `attr` is the dotted name of the input at fault, if there is one."""

    code: str
    detail: str
    attr: str | None = None


class Refusal(Exception):
    """A request that was not carried out, with every reason."""

    status = 400

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(problem.detail for problem in problems))
        self.problems = problems
        self.headers: dict[str, str] = {}


class Forbidden(Refusal):
    """Refused because of who asked."""

    status = 403


class Missing(Refusal):
    """Refused because what it names is not there."""

    status = 404


class Conflict(Refusal):
    """Refused because of something that was done before it."""

    status = 409


class Stale(Refusal):
    """Refused because it has changed since the asker read it."""

    status = 412


class TooMany(Refusal):
    """Refused because too much has been asked of late."""

    status = 429

    def __init__(self, detail: str, *, wait_seconds: int) -> None:
        super().__init__(Problem("throttled", f"{detail} Try again in {wait_seconds} seconds."))
        self.headers = {"Retry-After": str(wait_seconds)}


class TooLarge(Refusal):
    """Refused because of its size."""

    status = 413


class LengthRequired(Refusal):
    """Refused because it does not say how long it is."""

    status = 411


class Unavailable(Refusal):
    """Refused for now, through no fault of the asker's."""

    status = 503

    def __init__(self, detail: str) -> None:
        super().__init__(Problem("unavailable", f"{detail} Try again in a few seconds."))
        self.headers = {"Retry-After": "2"}


def refuse_if_any(problems: Iterable[Problem]) -> None:
    """Raise one Refusal with all these problems, unless there are none."""
    if all_problems := tuple(problems):
        raise Refusal(*all_problems)


def quoted(value: object) -> str:
    """Put a user's input in quotes, made short and printable so that a message can repeat it."""
    text = str(value)
    printable = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:QUOTED_LENGTH])
    return f'"{printable}..."' if len(text) > QUOTED_LENGTH else f'"{printable}"'
