"""Working every balance and register out again from the records behind it, to name each difference."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from itertools import product

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Count, F, Max, Q, Sum
from django.db.models.functions import TruncMonth
from django.utils.module_loading import module_has_submodule

from auctions.models import Award, OpeningRight, Path, Round, StandingBid
from auctions.models.limits import ReturnedRights
from deposits.models import Commitment, Deposit, DepositMovement, Participant
from settlement import models
from settlement.models import Collection, Entry, Item, Line, Purchase, Remittance, Statement
from settlement.queries.accounts import bills_of
from settlement.queries.comparing import compare, negated
from settlement.queries.ledger import total, totals, unposted_movements
from settlement.queries.promises import broken_promises
from settlement.queries.rights import Right, awards_in, booked_auctions, is_charged, lost_mw, rights_of
from settlement.queries.standing import multiplier_of, unpaid_cents_of
from settlement.queries.statements import lines_total
from settlement.rules.accounts import Account, Opening
from tra_portal.database.triggers import trigger_faults


def differences() -> list[str]:
    """Check all that settlement and deposits store against their records, and give a sentence for each difference.

    It reads one snapshot, so that it can run beside a busy market.
    """
    with transaction.atomic(durable=True), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        checks = (
            _check_ledger,
            _check_participant_accounts,
            _check_market_accounts,
            _check_billing,
            _check_statements,
            _check_deposits,
            _check_commitments,
            _check_holdings,
            _check_returned_rights,
            broken_promises,
            *_checks_of_higher_apps(),
            trigger_faults,
        )
        return [difference for check in checks for difference in check()]


def _checks_of_higher_apps() -> list[Callable[[], Iterable[str]]]:
    """Find by name the `books.CHECKS` of each app that has them, as its steps and routes are found."""
    apps = [app for app in settings.PORTAL_APPS if module_has_submodule(import_module(app), "books")]
    return [check for app in apps for check in import_module(f"{app}.books").CHECKS]


def _check_ledger() -> Iterator[str]:
    """Check that each entry balances, and that the monthly totals are the sums of their lines."""
    entries = Entry.objects.annotate(count=Count("lines"), sum=Sum("lines__amount_cents"))
    for entry in entries.filter(~Q(count=F("line_count")) | ~Q(sum=0)):
        yield f"{entry} does not balance."
    by_month = totals(Line.objects.annotate(month=TruncMonth("date")), "account", "month")
    yield from compare("Month's total of", totals(models.MonthTotal.objects.all(), "account", "month"), by_month)
    on_paths = Line.objects.exclude(path=None).annotate(month=TruncMonth("entry__for_date"))
    stored = totals(models.PathTotal.objects.all(), "path__name", "month", "event")
    yield from compare("Month's total on", stored, totals(on_paths, "path__name", "month", "entry__event"))


def _check_participant_accounts() -> Iterator[str]:
    """Check the accounts that are kept by participant. A deposit movement that is yet to be posted is allowed for."""
    code = "participant__code"
    posted = DepositMovement.objects.exclude(pk__in=unposted_movements())
    stated = Counter(
        totals(Statement.objects.filter(run__booking=None, run__is_billed=False), code, field="difference_cents")
    )
    stated.subtract(totals(Purchase.objects.all(), code, field="unbilled_cents"))
    stated.update(totals(Item.objects.filter(kind=Item.Kind.ESTIMATE), code))
    stated.update(totals(models.PayoutBill.objects.all(), code, field="stated_cents"))
    payable = Counter(negated(totals(Item.objects.filter(open_cents__lt=0), code, field="open_cents")))
    payable.subtract(
        totals(Remittance.objects.filter(status__in=Remittance.UNSENT, letter=None).exclude(participant=None), code)
    )
    expected = {
        Account.CASH_DEPOSITS: totals(posted.filter(deposit__kind=Deposit.Kind.CASH), f"deposit__{code}"),
        Account.LETTER_DEPOSITS: totals(posted.exclude(deposit__kind=Deposit.Kind.CASH), f"deposit__{code}"),
        Account.RECEIVABLE: totals(Item.objects.filter(open_cents__gt=0), code, field="open_cents"),
        Account.PAYABLE: payable,
        Account.STATED: stated,
        Account.UNISSUED: totals(Purchase.objects.filter(status=Purchase.Status.UNPAID), code, field="value_cents"),
    }
    for account, figures in expected.items():
        ledger = totals(Line.objects.filter(account=account), code)
        yield from compare(f"{account.label} for", ledger if account.sign > 0 else negated(ledger), figures)


def _check_market_accounts() -> Iterator[str]:
    """Check the accounts that are not kept by participant.

    `banking` checks interest, fees and unidentified lines. The bank needs no check here: if every entry balances and
    all other accounts are right, so is it.
    """
    months = models.Month.objects.all()
    reimbursements = models.Reimbursement.objects.all()
    adjustments = models.Adjustment.objects.filter(status=models.Adjustment.Status.APPROVED)
    borrowed = total(months, "borrowed_cents") - total(months, "repaid_cents")
    recovered = total(models.Recovery.objects.all())
    unsent = Remittance.objects.filter(status__in=Remittance.UNSENT)
    rent = sum(sum(rents.values()) for rents in models.TradingDay.objects.values_list("rent_cents", flat=True))
    rent += total(adjustments.filter(statement=None))
    # Before migration 0002, rent and adjustments were posted straight to the bank. Rent that is paid back still is.
    rent_events = ("collect_rent", "adjust", "pay_rent")
    rent_received = total(Line.objects.filter(account=Account.BANK, entry__event__in=rent_events))
    kept = Remittance.objects.filter(participant=None, status=Remittance.Status.CANCELLED)
    rent_received += total(Collection.objects.filter(kind=Collection.Kind.RENT, status=Collection.Status.COLLECTED))
    funds = (
        rent
        - total(Line.objects.filter(account=Account.CLEARING, entry__event=Opening.FUNDS))  # `takeover` checks this.
        + total(Purchase.objects.filter(status=Purchase.Status.ISSUED), "value_cents")
        + total(models.Default.objects.filter(undone_at=None), "forfeit_cents")
        - total(Statement.objects.filter(run__booking=None), "difference_cents")
        + total(Item.objects.filter(kind=Item.Kind.STATED, purchase__isnull=False))
        + total(Purchase.objects.all(), "unbilled_cents")
        + total(kept.exclude(kind=Remittance.Kind.STRAY))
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
        Account.LETTERS: -ledger[Account.LETTER_DEPOSITS] - ledger[Account.LETTERS_TO_SEND],
        Account.LETTERS_TO_SEND: total(unsent.exclude(letter=None)),
        Account.TO_SEND: total(unsent.filter(letter=None)),
        Account.TO_COLLECT: total(
            Collection.objects.filter(status=Collection.Status.AWAITED, account=Account.TO_COLLECT)
        ),
        Account.RENT_DUE: rent - rent_received,
    }
    stored = {account.label: account.sign * ledger[account] for account in expected}
    yield from compare("The ledger's", stored, {account.label: cents for account, cents in expected.items()})


def _check_billing() -> Iterator[str]:
    """Check the open part of each item, the totals and numbers of invoices, payments, and what purchases won."""
    matches = models.Match.objects.all()
    items = Item.objects.all()
    invoices = models.Invoice.objects.all()
    open_cents = Counter(dict(items.values_list("pk", "amount_cents")))
    open_cents.subtract(totals(matches, "debit"))
    open_cents.update(totals(matches, "credit"))
    yield from compare("The open part of item", dict(items.values_list("pk", "open_cents")), open_cents)
    billed = totals(items.exclude(invoice=None), "invoice__number")
    yield from compare("The total of invoice", dict(invoices.values_list("number", "total_cents")), billed)
    if (invoices.aggregate(last=Max("number"))["last"] or 0) != invoices.count():
        yield "Invoice numbers have a gap."
    payments = models.Payment.objects.all()
    yield from compare("Payment", totals(payments, "pk"), negated(totals(payments, "pk", field="item__amount_cents")))
    booked = Award.objects.filter(Q(result__round__auction__in=booked_auctions()) | is_charged())
    yield from compare(
        "The purchase of",
        totals(
            Purchase.objects.filter(booking__voided_at=None),
            "participant__code",
            "booking__auction__name",
            field="awards_cents",
        ),
        totals(booked, "participant__code", "result__round__auction__name"),
    )


def _check_statements() -> Iterator[str]:
    """Check that each statement's lines, total and difference from the last add up."""
    last_total_cents: dict[object, int] = {}
    for run in models.StatementRun.objects.order_by("pk").prefetch_related("statements").iterator(chunk_size=20):
        rates = {path: sum(hours["rates_cents"]) for path, hours in run.hours.items()}
        for statement in run.statements.all():
            key = run.day_id, run.booking_id, statement.participant_id
            rights_lines = [line for line in statement.lines if line["mw"]]
            if (
                statement.total_cents != lines_total(statement.lines)
                or statement.difference_cents != statement.total_cents - last_total_cents.get(key, 0)
                or any(
                    line["amount_cents"] != line["mw"] * rates.get(line["path"], line["price_cents"])
                    for line in rights_lines
                )
            ):
                yield f"Statement {statement.pk} does not add up."
            last_total_cents[key] = statement.total_cents


def _check_deposits() -> Iterator[str]:
    """Check what each deposit received and holds, and each participant's unpaid awards and multiplier."""
    confirmed = totals(Deposit.objects.filter(status=Deposit.Status.CONFIRMED), "pk")
    received = totals(DepositMovement.objects.filter(kind=DepositMovement.Kind.RECEIVED), "deposit")
    yield from compare("What was received of deposit", received, confirmed)
    yield from (f"{deposit} is overdrawn." for deposit in Deposit.objects.with_balance().filter(balance_cents__lt=0))
    for participant in Participant.objects.all():
        yield from compare(
            "Unpaid awards of",
            {participant.code: participant.unpaid_cents},
            {participant.code: unpaid_cents_of(participant)},
        )
        yield from compare(f"What {participant.code} has to pay by", participant.bills_cents, bills_of(participant))
        yield from compare(
            "The multiplier of",
            {participant.code: participant.multiplier},
            {participant.code: multiplier_of(participant)},
            str,
        )


def _check_commitments() -> Iterator[str]:
    """Check the commitments against the standing bids, and the awards that are not yet charged for."""
    expected: dict[tuple[str, str], int] = {}
    for round in Round.objects.exclude(auction__in=booked_auctions()).select_related("auction"):
        if round.is_published:
            amounts = totals(Award.objects.filter(result__round=round).exclude(is_charged()), "participant__code")
        else:
            amounts = totals(
                StandingBid.objects.filter(round=round), "participant__code", field="revision__exposure_cents"
            )
        expected |= {(code, round.key): cents for code, cents in amounts.items()}
    stored = totals(Commitment.objects.all(), "participant__code", "purpose")
    for code, purpose in sorted({*stored, *expected}):
        if stored[code, purpose] != expected.get((code, purpose), 0):  # No figures: they can be sealed bids'.
            yield f"{code}'s commitment in {purpose} is not what its bids or awards give."


def _check_holdings() -> Iterator[str]:
    """Check the value of each purchase, and the register against the rights issued, taken over and assigned."""
    expected: Counter[tuple[str, str, str, object]] = Counter()
    paths = dict(Path.objects.values_list("pk", "name"))
    for purchase in Purchase.objects.filter(status__in=Purchase.STANDING).select_related(
        "participant", "booking__auction"
    ):
        rights = rights_of(purchase)
        yield from compare(
            "The value of", {purchase: purchase.value_cents}, {purchase: sum(right.cost_cents for right in rights)}
        )
        for right in rights if purchase.status == Purchase.Status.ISSUED else ():
            expected[purchase.participant.code, str(purchase.booking), paths[right.path_id], right.month] += right.mw
    for opening in OpeningRight.objects.select_related("participant", "auction").iterator():
        for month in opening.months:
            expected[opening.participant.code, opening.auction.name, paths[opening.path_id], month] += opening.mw
    for assignment in models.Assignment.objects.select_related("assignor", "assignee", "auction"):
        for month in assignment.moved_months:
            expected[assignment.assignor.code, assignment.auction.name, paths[assignment.path_id], month] -= (
                assignment.mw
            )
            expected[assignment.assignee.code, assignment.auction.name, paths[assignment.path_id], month] += (
                assignment.mw
            )
    stored = totals(
        models.Holding.objects.all(), "participant__code", "auction__name", "path__name", "month", field="mw"
    )
    yield from compare("The holding of", stored, expected, "{} MW".format)


def _check_returned_rights() -> Iterator[str]:
    """Check the rights that defaults gave back. What was won and is not held or awaited is free to be offered again."""
    expected: Counter[tuple[str, int, object]] = Counter()
    for purchase in Purchase.objects.filter(booking__voided_at=None, defaults__isnull=False).distinct():
        won_mw = totals(awards_in(purchase), "result__path", field="mw")
        for (path_id, mw), month in product(won_mw.items(), purchase.booking.auction.months):
            is_revoked = purchase.status == Purchase.Status.REVOKED
            returned_mw = mw if is_revoked else lost_mw(purchase, Right(path_id, month, mw, cost_cents=0))
            expected[str(purchase.booking), path_id, month] += returned_mw
    stored = totals(ReturnedRights.objects.all(), "auction__name", "path", "month", field="mw")
    yield from compare("What was revoked of", stored, expected, "{} MW".format)
