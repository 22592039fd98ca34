"""The MW on offer as limits, planned outages and sales change, and the tables and routes for limits."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import MULTIPART_CONTENT

from auctions.actions import limits
from auctions.actions.cancelling import cancel_paths
from auctions.actions.offers import change_offers, change_round_offers
from auctions.formats import limits as limit_formats
from auctions.models import Path
from auctions.models.limits import Restriction, UpperLimit
from settlement.actions.clearing_account import set_threshold
from tests.support import build
from tests.support.build import OPERATOR, capability, cents, day, est, pay, travel, win
from tests.support.checks import refused
from tests.support.clients import Api, browser, errors
from tests.support.state import held, offered
from tra_portal.rules.refusals import Refusal

pytestmark = pytest.mark.usefixtures("books")


def set_limit(rating, mw):
    limits.set_upper_limit(actor=OPERATOR, capability=rating, mw=Decimal(mw), reason="The board")


def test_an_override_needs_a_reason_and_must_be_feasible():
    set_limit(capability("ON-NY", 1500), 300)
    capability("NY-ON", 80)
    auction = build.short_term(offers={}).auction
    with refused("infeasible") as caught:
        change_offers(actor=OPERATOR, auction=auction, offers={"ON-NY": 301}, reason="More")
    assert "room for 300 MW. Financial upper limit: 300 MW in Aug 2026" in str(caught.value)
    with refused("reason_needed"):
        change_offers(actor=OPERATOR, auction=auction, offers={"ON-NY": 250})
    change_offers(actor=OPERATOR, auction=auction, offers={"ON-NY": 250}, reason="Caution")
    capability("NY-ON", 90)
    travel("2026-07-05 23:59")
    assert offered(auction.rounds.get()) == {"NY-ON": 80, "ON-NY": 250}
    travel("2026-07-06 00:00")
    assert offered(auction.rounds.get()) == {"NY-ON": 90, "ON-NY": 250}


def test_rights_on_offer_or_unpaid_are_outstanding_and_unsold_or_revoked_ones_return(bob, operator):
    set_limit(capability("ON-NY", 1600), 300)
    first, second = build.long_term(offers={})
    october = build.short_term("2026-10-01", "2026-09-09", {})

    def proposed():
        return Api(operator).list("auctions/ST_20261001/quantities/")[0]["proposed_mw"]

    travel(first.opens_at)
    assert offered(first) == {"ON-NY": 25}
    assert proposed() == 200
    win(bob, second, "ON-NY", 10, 60)
    assert proposed() == 240
    travel("2026-08-10 00:00")
    assert offered(october) == {"ON-NY": 300}


def test_when_a_limit_falls_the_latest_auction_gives_way_first_and_an_open_round_last(alice):
    rating = capability("ON-NY", 1600)
    first, second = build.long_term(offers={"ON-NY": 100})
    october = build.short_term("2026-10-01", "2026-09-09", {"ON-NY": 1500})
    travel(first.opens_at)
    for mw, expected in ((900, [25, 75, 800]), (40, [25, 15, 0]), (10, [10, 0, 0])):
        set_limit(rating, mw)
        assert [offered(round)["ON-NY"] for round in (first, second, october)] == expected
    subject = "Advisory: The MW on offer in Oct 2026 to Sep 2027, yearly, round 1 (LT_20261001) have changed"
    assert alice.notices.filter(subject=subject).exists()


def test_the_upper_limit_follows_the_ledger_three_months_on(alice, august):
    """ON-NY earns $7,440 a month more than it pays, and NY-ON pays $240 with no rent."""
    band = {"dead_band_low_cents": -cents(100), "dead_band_high_cents": cents(8000)}
    rising, falling = (capability(path, 2000, **band) for path in ("ON-NY", "NY-ON"))
    for rating in (rising, falling):
        set_limit(rating, 1000)
    set_threshold(actor=OPERATOR, amount_cents=0, reason="x")
    september = build.short_term("2026-09-01", "2026-08-11", {"ON-NY": 10})
    travel(august.opens_at)
    build.bid(alice, august, "NY-ON", (1, 10))
    win(alice, august, "ON-NY", 1, 10)
    win(alice, september, "ON-NY", 1, 10)
    build.import_hours("2026-08-01", "2026-09-30", ["NY"], 1, schedule=(0, 20))
    build.import_hours("2026-08-01", "2026-08-01", ["NY"], -1)
    travel("2026-10-20 00:00")
    limits.reset_balance(actor=OPERATOR, capability=falling, month=day("2026-09-01"), reason="The board")
    travel("2026-11-20 00:00")
    moves = UpperLimit.objects.exclude(balance_cents=None).order_by("path__name", "month")
    assert [(move.month.month, move.mw, move.balance_cents // 100) for move in moves] == [
        (11, 960, -240),
        (12, Decimal("921.6"), -240),
        (1, Decimal("921.6"), 0),
        (11, 1000, 7200),
        (12, 1040, 14_400),
        (1, Decimal("1081.6"), 14_400),
    ]


CAPABILITIES = "Path;Summer (MW);Winter (MW);Margin;Dead-band low\non \N{EN DASH} ny;1 600;1700;100;-1 250,50 $\n"
RESTRICTIONS = "path,kind,from,until,available_mw,reason\nON-NY,Outage,2026-08-03 07:00,2026-08-09 16:00,900,Work\n"
SHARED = "name,weights,limit_mw,end_date\nWest,0.25 x ON-MICH + .75*on-ny,600,\n"


def test_each_table_is_imported_and_a_repeat_changes_nothing(operator):
    admin = browser(operator)
    api = Api(operator)
    tables = {
        ("capability", "capabilities"): CAPABILITIES,
        ("restriction", "restrictions"): RESTRICTIONS,
        ("sharedlimit", "shared"): SHARED,
    }
    for (model, route), table in tables.items():
        admin.post(f"/admin/auctions/{model}/do/import-a-table/", {"file": SimpleUploadedFile("t.csv", table.encode())})
        before = api.list(f"limits/{route}/")
        api.post(
            f"limits/{route}/import/", {"file": SimpleUploadedFile("t", table.encode())}, content_type=MULTIPART_CONTENT
        )
        assert len(before) == 1
        assert api.list(f"limits/{route}/") == before
    [exported] = limit_formats.read_capabilities("t", admin.get("/admin/auctions/capability/?format=csv").getvalue())
    assert exported.rating.base_mw == 376
    assert exported.dead_band_low_cents == -125050
    build.short_term(offers={})
    assert api.list("auctions/ST_20260801/quantities/")[0]["mw"] == 800


@pytest.mark.parametrize(
    ("read", "table", "cause"),
    [
        ("capabilities", CAPABILITIES.replace(";100;", ";1650;"), "row 2, column summer_margin_mw: The margin is more"),
        ("capabilities", CAPABILITIES.replace("-1 250", "1 250"), "row 2, column dead_band_low"),
        ("capabilities", CAPABILITIES.replace("1700", "-5"), "row 2, column winter_mw"),
        ("capabilities", CAPABILITIES + "ON-NY;1;1;0;0", "row 3, column path: .* twice"),
        ("restrictions", RESTRICTIONS.replace("08-09", "08-01"), "row 2, column ends_at"),
        ("restrictions", RESTRICTIONS.replace("ON-NY", "NY"), "row 2, column path"),
        ("shared_limits", SHARED.replace("0.25 x", "-0.25"), "row 2, column weights"),
        ("shared_limits", SHARED.replace("ON-MICH", "ON-MARS"), "row 2, column weights: .* not a path"),
    ],
    ids=range(8),
)
def test_a_bad_table_names_its_row_and_column(read, table, cause):
    with pytest.raises(Refusal, match=cause):
        getattr(limit_formats, f"read_{read}")("t.csv", table.encode())


def test_the_routes_for_limits(operator, alice):
    api = Api(operator)
    route = "limits/capabilities/ON-NY/"
    assert api.put(route, {"summer_mw": 1500, "winter_mw": 1600}).json()["base_mw"] == 376
    assert api.post(f"{route}upper-limit/", {"mw": "5.3", "reason": "x"}).json()["published_mw"] == 5
    assert api.post(f"{route}reset/", {"month": "2026-05", "reason": "x"}).status_code == 200
    assert api.post("limits/assumptions/", {"confidence_percent": "90", "text": "All in service"}).status_code == 201
    assert "All in service" in Client().get(build.short_term(offers={}).get_absolute_url()).text
    shared = {"name": "L", "limit_mw": 5, "weights": {"ON-NY": "-1"}}
    assert errors(api.post("limits/shared/", shared)) == (400, [("invalid", "weights")])
    created = api.post("limits/shared/", shared | {"weights": {"ON-NY": 0.5}}).json()
    assert [caller.delete(f"limits/shared/{created['id']}/").status_code for caller in (Api(alice), api)] == [403, 204]
    assert len(Api().list("limits/upper/?path=on-ny")) == 1


def short_outage(available_mw):
    period = {"starts_at": est("2026-10-05"), "ends_at": est("2026-10-15")}
    row = Restriction(
        path=Path.objects.get(name="ON-NY"), kind="outage", available_mw=available_mw, reason="x", **period
    )
    limits.add_restrictions(actor=OPERATOR, rows=[row])


def test_more_long_term_rights_cut_a_short_term_offer_under_a_short_outage():
    capability("ON-NY", 1600)
    short_outage(150)
    first, _ = build.long_term(offers={"ON-NY": 20})
    october = build.short_term("2026-10-01", "2026-09-09", {"ON-NY": 130})
    change_offers(actor=OPERATOR, auction=first.auction, offers={})
    assert offered(october) == {"ON-NY": 50}


def test_a_default_is_not_restored_into_room_that_a_short_term_auction_is_selling(bob):
    capability("ON-NY", 1600)
    win(bob, build.long_term(offers={"ON-NY": 100})[1], "ON-NY", 12, 10)
    travel("2026-07-30 13:00")
    short_outage(100)
    build.short_term("2026-10-01", "2026-09-09", {"ON-NY": 100})
    pay(bob, 120, received="2026-07-29")
    assert min(month for _, month in held(bob)) == "2026-11"


def test_an_offer_that_was_raised_after_the_opening_can_still_be_cut():
    rating = capability("ON-NY", 1600)
    round = build.short_term(offers={"ON-NY": 10})
    travel(round.opens_at)
    change_round_offers(actor=OPERATOR, round=round, offers={"ON-NY": 100}, reason="x")
    set_limit(rating, 50)
    assert offered(round) == {"ON-NY": 50}
    assert round.auction.quantities.get().mw == 50


def test_a_path_that_is_cancelled_before_the_opening_stays_cancelled():
    capability("ON-NY", 1600)
    first, second = build.long_term(offers={"ON-NY": 100})
    cancelling = {"actor": OPERATOR, "paths": [Path.objects.get(name="ON-NY")], "reason": "x"}
    with refused("not_opened"):
        cancel_paths(round=second, **cancelling)
    cancel_paths(round=first, **cancelling)
    travel(first.opens_at)
    assert offered(first) == offered(second) == {}


def test_a_repeated_outage_is_answered_with_the_one_that_is_stored(operator):
    api = Api(operator)
    period = {"starts_at": "2026-08-03T07:00:00-05:00", "ends_at": "2026-08-09T16:00:00-05:00"}
    outage = {"path": "ON-NY", "kind": "outage", "available_mw": 900, **period}
    first = api.post("limits/restrictions/", outage | {"reason": "Work"}).json()
    assert api.post("limits/restrictions/", outage | {"reason": "Other work"}).json() == first
    assert api.list("limits/restrictions/") == [first]
