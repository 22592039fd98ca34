"""Works every balance and register out again from the records behind it, and names each difference."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from django.db import connection, transaction
from django.db.models import Count, F, Max, Q, Sum
from django.db.models.functions import TruncMonth

from auctions.models import Award, Path, Round, StandingBid
from auctions.models.limits import ReturnedRights
from deposits.models import Commitment, Deposit, DepositMovement, Participant
from settlement import models
from settlement.models import Entry, Item, Line, Purchase, Statement
from settlement.queries.ledger import total, totals, unposted_movements
from settlement.queries.rights import awards_in, booked_auctions, rights_of
from settlement.queries.standing import multiplier_of, unpaid_cents_of
from settlement.queries.statements import lines_total
from settlement.rules.accounts import Account
from tra_portal.database.triggers import trigger_faults
from tra_portal.rules.money import dollars

Figures = Mapping[Any, int]


def differences() -> list[str]:
    """From one snapshot, so that it can run beside a busy market."""
    with transaction.atomic(durable=True), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        checks = (
            _ledger,
            _accounts,
            _market_accounts,
            _billing,
            _statements,
            _deposits,
            _commitments,
            _holdings,
            _returned,
            trigger_faults,
        )
        return [difference for check in checks for difference in check()]


def _compare(what: str, stored: Figures, recomputed: Figures, show: Any = dollars) -> Iterator[str]:
    for key in sorted({*stored, *recomputed}, key=str):
        if (has := stored.get(key, 0)) != (should := recomputed.get(key, 0)):
            name = " ".join(map(str, key)) if isinstance(key, tuple) else key
            yield f"{what} {name}: {show(has)}, but the records give {show(should)}."


def _ledger() -> Iterator[str]:
    entries = Entry.objects.annotate(count=Count("lines"), sum=Sum("lines__amount_cents"))
    for entry in entries.filter(~Q(count=F("line_count")) | ~Q(sum=0)):
        yield f"{entry} does not balance."
    by_month = totals(Line.objects.annotate(month=TruncMonth("date")), "account", "month")
    yield from _compare("Month's total of", totals(models.MonthTotal.objects.all(), "account", "month"), by_month)
    on_paths = Line.objects.exclude(path=None).annotate(month=TruncMonth("entry__for_date"))
    stored = totals(models.PathTotal.objects.all(), "path__name", "month", "event")
    yield from _compare("Month's total on", stored, totals(on_paths, "path__name", "month", "entry__event"))


def _accounts() -> Iterator[str]:
    """Those kept by participant. A deposit movement that the worker has yet to post is allowed for."""
    code = "participant__code"
    posted = DepositMovement.objects.exclude(pk__in=unposted_movements())
    stated = Counter(
        totals(Statement.objects.filter(run__booking=None, run__is_billed=False), code, field="difference_cents")
    )
    stated.subtract(totals(Purchase.objects.all(), code, field="unbilled_cents"))
    expected = {
        Account.CASH_DEPOSITS: totals(posted.filter(deposit__kind=Deposit.Kind.CASH), f"deposit__{code}"),
        Account.LETTER_DEPOSITS: totals(posted.exclude(deposit__kind=Deposit.Kind.CASH), f"deposit__{code}"),
        Account.RECEIVABLE: totals(Item.objects.filter(open_cents__gt=0), code, field="open_cents"),
        Account.PAYABLE: _negated(totals(Item.objects.filter(open_cents__lt=0), code, field="open_cents")),
        Account.STATED: stated,
        Account.UNISSUED: totals(Purchase.objects.filter(status=Purchase.Status.UNPAID), code, field="value_cents"),
    }
    for account, figures in expected.items():
        ledger = totals(Line.objects.filter(account=account), code)
        yield from _compare(f"{account.label} for", ledger if account.sign > 0 else _negated(ledger), figures)


def _market_accounts() -> Iterator[str]:
    """The bank is not among them: if every entry balances and all other accounts are right, so is it."""
    months, reimbursements = models.Month.objects.all(), models.Reimbursement.objects.all()
    adjustments = models.Adjustment.objects.filter(status=models.Adjustment.Status.APPROVED)
    borrowed = total(months, "borrowed_cents") - total(months, "repaid_cents")
    recovered = total(models.Recovery.objects.all())
    funds = (
        sum(sum(rents.values()) for rents in models.TradingDay.objects.values_list("rent_cents", flat=True))
        + total(Purchase.objects.filter(status=Purchase.Status.ISSUED), "value_cents")
        + total(models.Default.objects.filter(undone_at=None), "forfeit_cents")
        - total(Statement.objects.filter(run__booking=None), "difference_cents")
        + total(Item.objects.filter(kind=Item.Kind.STATED, purchase__isnull=False))
        + total(Purchase.objects.all(), "unbilled_cents")
        + total(adjustments.filter(statement=None))
        - total(adjustments.filter(is_invoiced_alone=True))
        - total(models.Disbursement.objects.filter(status=models.Disbursement.Status.APPROVED))
        + borrowed
        - total(reimbursements.filter(is_paid=True))
    )
    ledger = totals(Line.objects.all(), "account")
    expected = {
        Account.CLEARING: funds,
        Account.BORROWING: borrowed - recovered,
        Account.RECOVERIES: recovered - total(reimbursements),
        Account.SHORTFALL: borrowed - total(reimbursements),
        Account.LETTERS: -ledger[Account.LETTER_DEPOSITS],
    }
    stored = {account.label: account.sign * ledger[account] for account in expected}
    yield from _compare("The ledger's", stored, {account.label: cents for account, cents in expected.items()})


def _billing() -> Iterator[str]:
    matches, items, invoices = models.Match.objects.all(), Item.objects.all(), models.Invoice.objects.all()
    left = Counter(dict(items.values_list("pk", "amount_cents")))
    left.subtract(totals(matches, "debit"))
    left.update(totals(matches, "credit"))
    yield from _compare("The open part of item", dict(items.values_list("pk", "open_cents")), left)
    billed = totals(items.exclude(invoice=None), "invoice__number")
    yield from _compare("The total of invoice", dict(invoices.values_list("number", "total_cents")), billed)
    if (invoices.aggregate(last=Max("number"))["last"] or 0) != invoices.count():
        yield "Invoice numbers have a gap."
    payments = models.Payment.objects.all()
    yield from _compare("Payment", totals(payments, "pk"), _negated(totals(payments, "pk", field="item__amount_cents")))
    booked = Award.objects.filter(result__round__auction__in=booked_auctions())
    yield from _compare(
        "The purchase of",
        totals(
            Purchase.objects.filter(booking__voided_at=None),
            "participant__code",
            "booking__auction__name",
            field="awards_cents",
        ),
        totals(booked, "participant__code", "result__round__auction__name"),
    )


def _statements() -> Iterator[str]:
    last: dict[object, int] = {}
    for run in models.StatementRun.objects.order_by("pk").prefetch_related("statements").iterator(chunk_size=20):
        rates = {path: sum(hours["rates_cents"]) for path, hours in run.hours.items()}
        for each in run.statements.all():
            key = run.day_id, run.booking_id, each.participant_id
            rights = [line for line in each.lines if line["mw"]]
            if (
                each.total_cents != lines_total(each.lines)
                or each.difference_cents != each.total_cents - last.get(key, 0)
                or any(
                    line["amount_cents"] != line["mw"] * rates.get(line["path"], line["price_cents"]) for line in rights
                )
            ):
                yield f"Statement {each.pk} does not add up."
            last[key] = each.total_cents


def _deposits() -> Iterator[str]:
    confirmed = totals(Deposit.objects.filter(status=Deposit.Status.CONFIRMED), "pk")
    received = totals(DepositMovement.objects.filter(kind=DepositMovement.Kind.RECEIVED), "deposit")
    yield from _compare("What was received of deposit", received, confirmed)
    yield from (f"{each} is overdrawn." for each in Deposit.objects.with_balance().filter(balance_cents__lt=0))
    for each in Participant.objects.all():
        yield from _compare("Unpaid awards of", {each.code: each.unpaid_cents}, {each.code: unpaid_cents_of(each)})
        yield from _compare("The multiplier of", {each.code: each.multiplier}, {each.code: multiplier_of(each)}, str)


def _commitments() -> Iterator[str]:
    expected: dict[tuple[str, str], int] = {}
    for round in Round.objects.exclude(auction__in=booked_auctions()).select_related("auction"):
        if round.is_published:
            amounts = totals(Award.objects.filter(result__round=round), "participant__code")
        else:
            amounts = totals(
                StandingBid.objects.filter(round=round), "participant__code", field="revision__exposure_cents"
            )
        expected |= {(code, round.key): cents for code, cents in amounts.items()}
    stored = totals(Commitment.objects.all(), "participant__code", "purpose")
    for code, purpose in sorted({*stored, *expected}):
        if stored[code, purpose] != expected.get((code, purpose), 0):  # No figures: they can be sealed bids'.
            yield f"{code}'s commitment in {purpose} is not what its bids or awards give."


def _holdings() -> Iterator[str]:
    expected: Counter[tuple[str, str, str, object]] = Counter()
    paths = dict(Path.objects.values_list("pk", "name"))
    for purchase in Purchase.objects.filter(status__in=Purchase.STANDING).select_related(
        "participant", "booking__auction"
    ):
        rights = rights_of(purchase)
        yield from _compare(
            "The value of", {purchase: purchase.value_cents}, {purchase: sum(each.cost_cents for each in rights)}
        )
        for right in rights if purchase.status == Purchase.Status.ISSUED else ():
            expected[purchase.participant.code, str(purchase.booking), paths[right.path_id], right.month] += right.mw
    for each in models.Assignment.objects.select_related("assignor", "assignee", "auction"):
        for month in each.moved_months:
            expected[each.assignor.code, each.auction.name, paths[each.path_id], month] -= each.mw
            expected[each.assignee.code, each.auction.name, paths[each.path_id], month] += each.mw
    stored = totals(
        models.Holding.objects.all(), "participant__code", "auction__name", "path__name", "month", field="mw"
    )
    yield from _compare("The holding of", stored, expected, "{} MW".format)


def _returned() -> Iterator[str]:
    """What was won and is not held or awaited is free to be offered again."""
    expected: Counter[tuple[str, int, object]] = Counter()
    for purchase in Purchase.objects.filter(booking__voided_at=None, defaults__isnull=False).distinct():
        won_mw = totals(awards_in(purchase), "result__path", field="mw")
        for (path_id, mw), month in product(won_mw.items(), purchase.booking.auction.months):
            if purchase.status == Purchase.Status.REVOKED or [path_id, month.isoformat()] in purchase.lost_months:
                expected[str(purchase.booking), path_id, month] += mw
    stored = totals(ReturnedRights.objects.all(), "auction__name", "path", "month", field="mw")
    yield from _compare("What was revoked of", stored, expected, "{} MW".format)


def _negated(figures: Figures) -> Figures:
    return {key: -cents for key, cents in figures.items()}
