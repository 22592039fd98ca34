"""A program that was written against any release still finds all that the release offered."""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from itertools import takewhile
from operator import attrgetter
from pathlib import Path

import pytest
from django.db import connection
from django.test import RequestFactory

from auctions.api.rounds import Rounds
from deposits.queries.deposits import deposits_seen_by
from tests.support import build, release_record
from tests.support.clients import Api

RELEASES = sorted(Path(__file__).with_name("released").glob("*.txt"))


def lost_from_module(name, words):
    module = import_module(name)
    for word in words:
        name, bracket, inside = re.fullmatch(r"([\w.]+)([({]?)([\w,*?]*)[)}]?", word).groups()
        parts = list(filter(None, inside.split(",")))
        try:
            found = attrgetter(name)(module)
        except AttributeError:
            yield name
            continue
        if bracket:
            lost = lost_parameters(found, parts) if bracket == "(" else lost_members(found, parts)
            yield from (f"{name}: {part}" for part in lost)


def lost_members(found, released):
    has = {*getattr(found, "__members__", ()), *getattr(found, "declared_fields", ())}
    has |= {member for base in found.__mro__ for member in [*vars(base), *inspect.get_annotations(base)]}
    return [member for member in released if member not in has]


def lost_parameters(function, released):
    """Give each way in which a call that suited the released parameters would now fail."""
    today = {name: kind for name, kind in inspect.signature(function).parameters.items() if name not in ("self", "cls")}
    by_place = [name for name, kind in today.items() if kind.kind <= kind.POSITIONAL_OR_KEYWORD]
    names = [word.removesuffix("?") for word in released]
    yield from (name for name in names if name != "*" and name not in today)
    for place, name in enumerate(takewhile("*".__ne__, names)):
        if name in today and by_place[place : place + 1] != [name]:
            yield f"{name} has moved"
    for name, kind in today.items():
        is_required = kind.default is kind.empty and kind.kind not in (kind.VAR_POSITIONAL, kind.VAR_KEYWORD)
        if is_required and name not in released:
            yield f"{name} is now required"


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
    words = ["per_hour_cents(hours,cents)", "per_hour_cents(cents,hours?)"]
    assert list(lost_from_module("tra_portal.rules.money", words)) == [
        "per_hour_cents: hours has moved",
        "per_hour_cents: cents has moved",
        "per_hour_cents: hours is now required",
    ]
    words = ["Stack.start_portal(parts,gone)", "Stack.gone(parts)"]
    assert list(lost_from_module("tra_portal.runner.stack", words)) == ["Stack.start_portal: gone", "Stack.gone"]


def test_an_old_name_is_the_same_object_even_without_django():
    script = (
        "from auctions.rules.bids import ParsedBid, Reading; assert Reading is ParsedBid; "
        "import auctions.book_files as old, auctions.formats.books as new; assert old is new"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_desks_classes_are_made_as_they_were_released(alice, open_round):
    editors = import_module("reports.editors")
    bid = build.bid(alice, open_round, "ON-NY", (5, 10))
    editor = editors.Editor(open_round.offers.get(path=bid.path), bid, None, [])
    assert [(row.price, row.quantity) for row in editor.rows] == [("5.00", "10")]
    assert editors.Row("12.50", "4").exposure_cents == 5000


def test_released_views_and_serializers_answer_without_todays_routes(alice, open_round):
    build.bid(alice, open_round, "ON-NY", (5, 10))
    build.travel(open_round.closes_at)
    request = RequestFactory().get("/", headers=Api(alice).headers)
    awards = Rounds.as_view({"get": "awards"})(request, id=str(open_round.pk)).data["results"]
    assert [(award["path"], award["mw"]) for award in awards] == [("ON-NY", 10)]
    deposit = deposits_seen_by(build.actor(alice)).get()
    assert import_module("deposits.api.deposits").DepositSerializer(deposit).data["balance"] == "9950.00"


def test_the_released_cursor_binds_on_the_server(market):
    sql = "SELECT current_query(), %s::int"
    cursor = connection.prepared_cursor(sql)
    cursor.execute(sql, [7])
    assert cursor.fetchall() == [("SELECT current_query(), $1::int", 7)]
