"""A program that was written against any release still finds all that the release offered."""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

from tests.support import release_record

RELEASES = sorted(Path(__file__).with_name("released").glob("*.txt"))


def lost_from_module(name, words):
    module = import_module(name)
    for word in words:
        name, bracket, inside = re.fullmatch(r"([\w.]+)([({]?)([\w,]*)[)}]?", word).groups()
        try:
            found = attrgetter(name)(module)
        except AttributeError:
            yield name
            continue
        if bracket:
            if bracket == "(":
                has = inspect.signature(found).parameters
            else:
                has = {*getattr(found, "__members__", ()), *getattr(found, "declared_fields", ())}
                has |= {member for base in found.__mro__ for member in [*vars(base), *inspect.get_annotations(base)]}
            yield from (f"{name}: {part}" for part in filter(None, inside.split(",")) if part not in has)


def has_grown(word, offered, released, today):
    """Whether a body such as `200=Draft` now goes by another name, with all the fields that it had."""
    place, _, body = word.partition("=")
    successors = [other.partition("=")[2] for other in offered if other.startswith(f"{place}=")]
    fields = released.get(("body", body))
    return bool(fields) and any(set(fields) <= set(today.get(("body", name), ())) for name in successors)


@pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.stem)
def test_all_that_a_release_offered_is_still_there(release):
    released = {(kind, subject): words for kind, subject, *words in map(str.split, release.read_text().splitlines())}
    today = release_record.api_surface() | release_record.command_surface()
    lost = []
    for (kind, subject), words in released.items():
        if kind == "module":
            lost += [f"{subject}: {name}" for name in lost_from_module(subject, words)]
        elif (kind, subject) not in today:
            lost.append(f"{kind} {subject}")
        else:
            missing = [word for word in words if word not in today[kind, subject]]
            offered = today[kind, subject]
            lost += [f"{kind} {subject}: {word}" for word in missing if not has_grown(word, offered, released, today)]
    assert not lost, "\n".join(lost)


def test_a_name_a_parameter_or_a_member_that_is_gone_is_noticed():
    words = ["gone", "parse_cents(value,base)", "Ambiguous{text,gone}"]
    assert list(lost_from_module("tra_portal.rules.money", words)) == ["gone", "parse_cents: base", "Ambiguous: gone"]
    words = ["Stack.start_portal(parts,gone)", "Stack.gone(parts)"]
    assert list(lost_from_module("tra_portal.runner.stack", words)) == ["Stack.start_portal: gone", "Stack.gone"]


def test_an_old_name_is_the_same_object_even_without_django():
    script = (
        "from auctions.rules.bids import ParsedBid, Reading; assert Reading is ParsedBid; "
        "import auctions.book_files as old, auctions.formats.books as new; assert old is new"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
