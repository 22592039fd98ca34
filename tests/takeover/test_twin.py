"""A market that is taken over goes on just as its twin that ran here all along.

The takeover's tables are filled in as an operator would: from what the twin's own API gives.
"""

from decimal import Decimal

from auctions.actions import limits
from auctions.actions.scheduling import schedule_auction
from auctions.models import UpperLimit
from deposits.models import Participant
from reports.models import Report
from settlement.actions.clearing_account import set_threshold
from settlement.models import Statement
from settlement.queries.checks import differences
from tests.support import build, state
from tests.support.build import OPERATOR, day, travel
from tests.support.clients import Api
from tests.support.state import balance, position
from tests.support.takeovers import load
from tra_portal.rules.money import decimal_string

CUT_OVER = "2026-09-01"
LOADED_AT = "2026-09-15 12:00"  # August has closed, and no day of September is stated yet.
PATHS = ("NY-ON", "ON-NY")
LATER = [
    ("ST", "2026-11-01", "2026-10-06"),
    ("ST", "2026-12-01", "2026-11-03"),
    ("LT", "2027-01-01", "2026-11-10"),
    ("ST", "2027-01-01", "2026-12-08"),
]


def price(zone, trading_date, hour):
    return "3.17" if hour % 3 else "-1.05"


def schedule(kind, start, opens, **more):
    return schedule_auction(actor=OPERATOR, kind=kind, start_date=day(start), opens_date=day(opens), **more)


def hold(auction, bidders, *, defaulter=None):
    """Have everyone bid in each round, and pay at once. Give what each round offered, and the limits after it."""
    seen = []
    for round in auction.rounds.all():
        travel(round.opens_at)
        offered = state.offered(round)
        for number, bidder in enumerate(bidders, start=1):
            build.submit(bidder, round, *(build.entry(path, (40 + number, mw // 3)) for path, mw in offered.items()))
        travel(round.closes_at)
        seen.append((round.key, offered, [position(bidder).limit_cents for bidder in bidders]))
    for bidder in bidders:
        bidder.refresh_from_db()
        if bidder.unpaid_cents and bidder != defaulter:
            build.pay(bidder, decimal_string(bidder.unpaid_cents), reference=auction.name)
    return seen


def go_on(auctions):
    """Run the months after the cut-over, and give every offer, limit and payout, the reports and the funds."""
    bidders = list(Participant.objects.all())
    set_threshold(actor=OPERATOR, amount_cents=1000_00, reason="So that upper limits may rise")
    build.import_hours(CUT_OVER, "2026-12-15", ["NY"], price, schedule=(0, 700))
    rounds = [seen for auction in auctions for seen in hold(auction, bidders)]
    travel("2026-12-16")
    assert differences() == []
    stated = Statement.objects.filter(run__day__date__gte=day(CUT_OVER))
    financial = Report.objects.filter(kind="monthly_financial", subject__gte=CUT_OVER[:7])
    return {
        "rounds": rounds,
        "payouts": sorted(stated.values_list("run__day__date", "run__stage", "participant__code", "total_cents")),
        "upper limits": sorted(
            UpperLimit.objects.filter(month__gte=day(CUT_OVER)).values_list("month", "path__name", "mw")
        ),
        "reports": [report.content for report in financial.order_by("pk")],
        "multipliers": list(Participant.objects.values_list("code", "multiplier")),
        "funds": balance("clearing"),
    }


def tables_of_the_twin():
    def table(name, header, rows):
        return f"{name}.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()

    participants = list(Participant.objects.all())
    holdings = [
        (participant.code, row["auction"], row["path"], row["mw"], 41, row["valid_from"], row["valid_to"])
        for participant in participants
        for row in Api(participant).list("holdings/")
        if row["valid_to"] >= CUT_OVER
    ]
    deposits = [
        (participant.code, row["kind"], row["balance"], row["received_date"], "" if row["kind"] == "cash" else "yes")
        for participant in participants
        for row in Api(participant).list("deposits/")
    ]
    august = Report.objects.get(kind="monthly_financial", subject="2026-08").content["tables"]["paths"]
    balances = [
        (
            *(row[key] for key in ("path", "cumulative_rents", "cumulative_payouts", "cumulative_adjustments")),
            *(upper_limit(row["path"], f"2026-{month:02}-01") for month in (9, 10, 11)),
        )
        for row in august
    ]
    return [
        table(
            "participants",
            "code,name,agreement_date,multiplier",
            [(row.code, row.name, row.agreement_date, row.multiplier) for row in participants],
        ),
        table("deposits", "participant,kind,amount,received_date,renews", deposits),
        table("holdings", "participant,auction,path,mw,price,valid_from,valid_to", holdings),
        table(
            "balances",
            "path,rents,payouts,adjustments,upper_limit_mw,upper_limit_month_2_mw,upper_limit_month_3_mw",
            balances,
        ),
        table("capabilities", "path,summer_mw,winter_mw", [(path, 1200, 1200) for path in PATHS]),
    ]


def upper_limit(path, month):
    return UpperLimit.objects.filter(path__name=path, month__lte=day(month)).latest("pk").mw


def test_it_gives_the_same_offers_payouts_and_limits_as_its_twin(empty_the_market):
    empty_the_market()
    for path in PATHS:
        limits.set_upper_limit(
            actor=OPERATOR, capability=build.capability(path, 1200), mw=Decimal("503.3"), reason="A start"
        )
    set_threshold(actor=OPERATOR, amount_cents=1000_00, reason="So that upper limits may rise")
    alice = build.participant("ALICE", cash="200000.35")
    bob = build.participant("BOB", credit="90000")
    earlier = [
        schedule("ST", "2026-07-01", "2026-06-09"),
        schedule("LT", "2026-10-01", "2026-07-14"),
        schedule("ST", "2026-09-01", "2026-08-04"),
        schedule("ST", "2026-10-01", "2026-09-09"),
    ]
    later = [schedule(*terms) for terms in LATER]
    build.import_hours("2026-07-01", "2026-08-31", ["NY"], price, schedule=(0, 700))
    for auction in earlier[:3]:
        hold(auction, [alice, bob], defaulter=bob if auction == earlier[2] else None)
    hold(earlier[3], [alice])
    travel(LOADED_AT)
    build.collect_all()
    files = tables_of_the_twin()
    funds = decimal_string(balance("clearing"))
    assert Participant.objects.get(code="BOB").multiplier == 8
    twin = go_on(later)

    empty_the_market()
    build.set_clock(LOADED_AT)
    load(files, CUT_OVER, funds)
    for participant in Participant.objects.all():
        build.member(participant, "administrator")
    taken_over = go_on([schedule(*terms, earlier_notice="By the twin") for terms in LATER])

    assert len({mw for _, _, mw in twin["upper limits"]}) > 8  # They moved, both ways.
    twin["upper limits"] = [row for row in twin["upper limits"] if row[0] > day(CUT_OVER)]
    taken_over["upper limits"] = [row for row in taken_over["upper limits"] if row[0] > day(CUT_OVER)]
    for what, figures in twin.items():
        assert taken_over[what] == figures, what
