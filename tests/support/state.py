"""Reads a market's state, in forms that are short to compare."""

from collections import Counter

from auctions.models import Award, Path, Round
from auctions.queries.rounds import position_in
from settlement.actions.late_data import LATE_DATA_ALERT
from settlement.models import Invoice, Remittance
from settlement.queries.ledger import Subledger
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.queries import open_alerts
from tra_portal.rules.money import decimal_string


def offered(round):
    """Give the MW that the round offers, by path name."""
    return {offer.path.name: offer.offered_mw for offer in round.offers.all()}


def unsent(participant):
    """Give the kind and dollars of each payment or letter that is still to be sent to the participant."""
    rows = participant.remittances.filter(status__in=Remittance.UNSENT).order_by("pk")
    return [(row.kind, decimal_string(row.amount_cents)) for row in rows]


def cover(participant):
    """Give the whole dollars of cash and of letters of credit that count for the participant now."""
    counted = position(participant).cover
    return counted.cash_cents // 100, counted.credit_cents // 100


def balance(account, participant=None, path=None):
    """Give a subledger's balance today in cents, positive on the account's usual side."""
    subledger = Subledger(Account(account), participant, path and Path.objects.get(name=path))
    return subledger.account.sign * subledger.balance_cents(clock.today())


def invoices(participant):
    """Give the kind, total, amount due and status of each of the participant's invoices, oldest first."""
    issued = Invoice.objects.with_amount_due().filter(participant=participant).order_by("number")
    return [
        (
            invoice.kind,
            decimal_string(invoice.total_cents),
            decimal_string(invoice.due_cents),
            invoice.status_on(clock.today()),
        )
        for invoice in issued
    ]


def held(participant):
    """Give the MW of rights that the participant holds, by path name and month."""
    held_mw = Counter()
    for path, month, mw in participant.holdings.values_list("path__name", "month", "mw"):
        held_mw[path, f"{month:%Y-%m}"] += mw
    return dict(held_mw)


def alerts():
    """Give the subjects of the open alerts, sorted. Few tests import prices, so the one about late data is left out."""
    return sorted(alert.subject for alert in open_alerts().exclude(key=LATE_DATA_ALERT))


def position(participant, round=None):
    """Reload the participant, and give its cover, limit and commitments as they stand now."""
    participant.refresh_from_db()
    return position_in(round, participant, clock.now())


def status(round):
    """Give the round's status, read afresh."""
    return Round.objects.with_status().get(pk=round.pk).status


def awards(round):
    """Give the round's awarded MW, by path name and participant code."""
    awarded = Award.objects.filter(result__round=round)
    return {(award.result.path.name, award.participant.code): award.mw for award in awarded}
