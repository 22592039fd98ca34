"""Keeping the cash book, and recording that a bank line is matched with it."""

from collections.abc import Collection
from datetime import date

from django.db.models import Q
from django.urls import reverse

from auctions.fragments.locking import lock_rounds_on_offer
from banking.fragments.flags import close_made_up_shortfalls
from banking.models import BankLine, BankStatement, CashEntry, LineMatch, Transfer
from banking.queries.cash_book import record_id, unread_entries
from banking.queries.statements import live_matches, unidentified_lines
from deposits.fragments.locking import lock_participants
from settlement.fragments.ledger import post
from settlement.models import Default, Entry, Remittance
from settlement.queries.ledger import total
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models import Alert
from tra_portal.queries import business_days_on
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal

CREDITS_ALERT = "unidentified credits"
DEBITS_ALERT = "unexplained debits"


@needs(Need.BOOKS)
def lock_payers(participant_ids: Collection[int]) -> None:
    """Take, in their order, all the locks that recording money from or to these participants can need."""
    if Default.objects.filter(purchase__participant__in=participant_ids, undone_at=None).exists():
        lock_rounds_on_offer()  # A payment may undo the default, which takes room.
    lock_participants(participant_ids)


@needs(Need.BOOKS)
def write_up_the_cash_book() -> None:
    """Take the ledger's new bank lines into the cash book. A transfer whose payments all came back is marked so."""
    entries = CashEntry.objects.bulk_create(unread_entries(), batch_size=1000)
    for transfer_id in {record_id(entry.key, "transfer") for entry in entries if entry.amount_cents > 0} - {None}:
        in_books = CashEntry.objects.filter(key=f"transfer-{transfer_id}")
        if not total(in_books):
            returned = Remittance.objects.filter(run_parts__transfer=transfer_id, status=Remittance.Status.RETURNED)
            note = returned.values_list("note", flat=True).first() or ""
            Transfer.objects.filter(pk=transfer_id or 0).update(status=Transfer.Status.RETURNED, note=note)


@needs(Need.BOOKS)
def add_match(line: BankLine, cents: int, *, match_date: date | None = None, **fields: object) -> LineMatch:
    """Match some of a line, and confirm the transfer that it shows, if any. The caller saves what still waits."""
    match = line.matches.create(amount_cents=cents, date=match_date or clock.today(), **fields)
    line.waiting_cents -= cents
    if transfer_id := record_id(match.key, "transfer"):
        shown_cents = -total(LineMatch.objects.filter(key=match.key))
        sent = Transfer.objects.filter(pk=transfer_id, status__in=(Transfer.Status.SENT, Transfer.Status.CONFIRMED))
        sent.filter(amount_cents__lte=shown_cents).update(status=Transfer.Status.CONFIRMED)
        sent.filter(amount_cents__gt=shown_cents).update(status=Transfer.Status.SENT)
    return match


@needs(Need.BOOKS)
def save_waiting(line: BankLine, memo: str) -> None:
    """Save what now waits of a line that is in the ledger, and post the change to the unidentified lines."""
    change_cents = line.waiting_cents - BankLine.objects.values_list("waiting_cents", flat=True).get(pk=line.pk)
    line.save()
    posted = Entry.objects.filter(cause_type__model="bankline", cause_id=line.pk).count()
    postings = transfer(Account.BANK, Account.UNIDENTIFIED, change_cents)
    post(line, "identify", f"{line}: {memo}", postings, occurrence=posted + 1)


@needs(Need.BOOKS)
def post_unidentified(statement: BankStatement) -> None:
    """Post what matching left of a new statement's lines, and alert the operators to it."""
    credits_cents, debits_cents = _waiting_cents(statement)
    postings = [
        *transfer(Account.BANK, Account.UNIDENTIFIED, credits_cents),
        *transfer(Account.BANK, Account.UNIDENTIFIED, debits_cents),
    ]
    post(statement, "unidentified", f"{statement}: lines that are not identified", postings)
    alert_unidentified(statement)


@needs(Need.BOOKS)
def alert_unidentified(statement: BankStatement) -> None:
    """Alert the operators to a statement's unidentified credits, and to its unexplained debits."""
    credits_cents, debits_cents = _waiting_cents(statement)
    url = f"{reverse('admin:banking_bankline_changelist')}?status=unidentified"
    if credits_cents:
        raise_alert(
            key=f"{CREDITS_ALERT}:{statement.pk}",
            subject=f"{dollars(credits_cents)} has come in that is not identified",
            detail=f"{statement} brought it. It pays nothing until it is assigned, and revocations are at noon.",
            url=url,
            overdue_at=business_days_on(1),
        )
    if debits_cents:
        raise_alert(
            key=f"{DEBITS_ALERT}:{statement.pk}",
            subject=f"{dollars(-debits_cents)} has left the bank that no payment run explains",
            detail=f"{statement} shows it. If nobody here sent it, call the bank now.",
            url=url,
            overdue_at=business_days_on(1),
        )


@needs(Need.BOOKS)
def strike_out(line: BankLine, reason: str) -> None:
    """Take a line that has no match out of the books."""
    if live_matches().filter(line=line).exists():
        raise Refusal(Problem("is_matched", f"{line} is matched. Undo that first."))
    line.waiting_cents = 0
    line.struck_date = clock.today()
    save_waiting(line, f"struck out: {reason}")


@needs(Need.BOOKS)
def tidy_up() -> None:
    """Write up the cash book, and close the alerts about lines and short payments that are now seen to."""
    write_up_the_cash_book()
    close_made_up_shortfalls()
    live = Alert.objects.filter(Q(closed_at=None) | Q(overdue_at__isnull=False))
    for prefix, side in ((CREDITS_ALERT, "waiting_cents__gt"), (DEBITS_ALERT, "waiting_cents__lt")):
        if keys := set(live.filter(key__startswith=prefix).values_list("key", flat=True)):
            waiting = unidentified_lines().filter(**{side: 0}).order_by().values_list("statement", flat=True)
            close_alerts(*keys - {f"{prefix}:{pk}" for pk in waiting.distinct()})


def _waiting_cents(statement: BankStatement) -> tuple[int, int]:
    """Give what waits of a statement's credits, and of its debits."""
    credits = statement.lines.filter(waiting_cents__gt=0)
    debits = statement.lines.filter(waiting_cents__lt=0)
    return total(credits, "waiting_cents"), total(debits, "waiting_cents")
