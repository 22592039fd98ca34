"""What people do with bank lines: assign or split one, undo its matches, or strike it out."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db import transaction

from banking.actions.booking import Bookkeeper
from banking.fragments.flags import flag_booking, watch_for_gaps
from banking.fragments.matches import (
    alert_unidentified,
    lock_payers,
    save_waiting,
    strike_out,
    tidy_up,
    write_up_the_cash_book,
)
from banking.models import BankLine, CashEntry, LineMatch
from banking.queries.cash_book import outstanding
from banking.queries.clues import Clues
from banking.queries.parts import CREDITS_ONLY, USUAL_FEE_CENTS, Part, subject_of
from banking.queries.recognising import recognised
from banking.queries.statements import live_matches, unidentified_lines
from deposits.models import Participant
from settlement.fragments.ledger import lock_books
from settlement.models import Collection
from settlement.queries.ledger import total
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import FINANCE

Kind = LineMatch.Kind
MAX_PARTS = 50


@transaction.atomic
def assign_line(*, actor: Actor, line: BankLine, parts: Sequence[Part]) -> BankLine:
    """Book some or all of what waits of a line, in one part or several, with the bank's date.

    A fee below zero makes up a credit that arrived short, at the market's cost.
    """
    line = _lock_line(actor, line)
    keeper = Bookkeeper(actor)
    sign = 1 if line.amount_cents > 0 else -1
    amounts = [abs(line.waiting_cents) if part.cents is None else part.cents for part in parts]
    refuse_if_any(_part_problems(line, parts, amounts))
    lock_payers({payer_id for part in parts if (payer_id := _payer_id(_subject(part)))})
    keeper.post_deposits()
    if not line.is_left_to_people and all(part.kind != Kind.ENTERED for part in parts):
        for _, item in recognised([line], outstanding(), Clues([line])):
            detail = f"This looks to be in the books already, as {item.description}. Assign it to that."
            raise Refusal(Problem("already_entered", detail, "parts"))
    descriptions = []
    for part, cents in zip(parts, amounts, strict=True):
        match = keeper.book(line, part.kind, _subject(part), sign * cents)
        descriptions.append(f"{dollars(cents)} to {match}")
    save_waiting(line, "assigned")
    audit(actor, "assign_line", f"Assigned {str(line).lower()}: {'; '.join(descriptions)}")
    tidy_up()
    return line


@transaction.atomic
def undo_matches(*, actor: Actor, line: BankLine, reason: str) -> BankLine:
    """Undo all of a line's matches and what they booked, so that it is unidentified again."""
    line = _lock_line(actor, line)
    if not (matches := list(live_matches().filter(line=line).order_by("-pk"))):
        raise Refusal(Problem("not_matched", f"{line} has no match to undo."))
    reversals = live_matches().filter(kind=Kind.REVERSAL, key__in=[match.key for match in matches]).exclude(line=line)
    if reversal := reversals.first():
        raise Refusal(Problem("is_reversed", f"{reversal.line} took this back. Undo that line, which undoes this too."))
    write_up_the_cash_book()
    payer_ids = CashEntry.objects.filter(key__in=[match.key for match in matches]).values_list("participant", flat=True)
    lock_payers(set(filter(None, payer_ids)))
    keeper = Bookkeeper(actor)
    for match in matches:
        if live_matches().filter(pk=match.pk).exists():  # Undoing one offset undoes all with that line.
            keeper.undo(line, match, reason)
    line.is_left_to_people = True
    save_waiting(line, f"undone: {reason}")
    alert_unidentified(line.statement)
    audit(actor, "undo_matches", f"Undid the matches of {str(line).lower()}: {reason}")
    tidy_up()
    return line


@transaction.atomic
def strike_out_line(*, actor: Actor, line: BankLine, reason: str) -> BankLine:
    """Take out of the books a line that is there twice, or is not this account's."""
    line = _lock_line(actor, line)
    strike_out(line, reason)
    if line.amount_cents < 0:
        flag_booking(line, f"{actor.name} struck out a debit of {dollars(-line.amount_cents)}")
    watch_for_gaps()
    audit(actor, "strike_out_line", f"Struck out {str(line).lower()}, of {dollars(line.amount_cents)}: {reason}")
    tidy_up()
    return line


@transaction.atomic
def follow_the_ledger() -> None:
    """Take new movements of cash into the cash book, and recognise any unidentified line that one of them is."""
    lock_books()
    write_up_the_cash_book()
    waiting = unidentified_lines().filter(is_left_to_people=False)
    if waiting.exists():
        items = outstanding()
        lines = list(waiting.filter(waiting_cents__in={item.cents for item in items}))
        keeper = Bookkeeper(SCHEDULER, is_automatic=True)
        for line, item in recognised(lines, items, Clues(lines)):
            keeper.book(line, Kind.ENTERED, item, item.cents)
            save_waiting(line, "entered by hand")
            audit(SCHEDULER, "recognise_line", f"{line} is {item.description}, which was entered by hand")
    tidy_up()


def _lock_line(actor: Actor, line: BankLine) -> BankLine:
    """Check the actor, take the books' lock, and give the line afresh unless it is struck out."""
    actor.must_be(FINANCE)
    lock_books()
    line = BankLine.objects.get(pk=line.pk)
    if line.struck_date:
        raise Refusal(Problem("struck_out", f"{line} is struck out."))
    return line


def _part_problems(line: BankLine, parts: Sequence[Part], amounts: Sequence[int]) -> Iterator[Problem]:
    """Yield what is wrong with the kinds and amounts of a line's parts."""
    is_credit = line.amount_cents > 0
    if not 1 <= len(parts) <= MAX_PARTS:
        yield Problem("required", f"Say what the line is, in 1 to {MAX_PARTS} parts.", "parts")
    elif not any(amounts) and not line.waiting_cents:
        yield Problem("already_matched", f"Nothing waits of {str(line).lower()}.")
        return
    for part, cents in zip(parts, amounts, strict=True):
        if (part.kind == Kind.REVERSAL and is_credit) or (part.kind in CREDITS_ONLY and not is_credit):
            detail = f'A {"credit" if is_credit else "debit"} cannot be booked as "{Kind(part.kind).label}".'
            yield Problem("wrong_kind", detail, "parts")
        if cents == 0 or (cents < 0 and not (is_credit and part.kind == Kind.FEE)):
            yield Problem(
                "invalid_amount", "Give amounts above zero. Only a fee taken from a credit is below.", "parts"
            )
    absorbed_cents = -total(live_matches().filter(line=line, kind=Kind.FEE, amount_cents__lt=0)) if is_credit else 0
    if absorbed_cents - sum(cents for cents in amounts if cents < 0) > USUAL_FEE_CENTS:
        detail = f"The market absorbs a fee of {dollars(USUAL_FEE_CENTS)} at most. Ask the payer for the rest."
        yield Problem("fee_too_large", detail, "parts")
    if not 0 <= sum(amounts) <= abs(line.waiting_cents):
        detail = f"The parts come to {dollars(sum(amounts))}, and {dollars(abs(line.waiting_cents))} is waiting."
        yield Problem("wrong_amount", detail, "parts")


def _subject(part: Part) -> Any:
    """Give the record that a part names, as it stands now, or refuse."""
    if (subject := subject_of(part)) is None:
        detail = f'{quoted(part.reference)} names nothing that can be booked as "{Kind(part.kind).label}".'
        raise Refusal(Problem("does_not_exist", detail, "parts"))
    return subject


def _payer_id(subject: Any) -> int | None:
    if isinstance(subject, Collection):
        subject = subject.item
    return subject.pk if isinstance(subject, Participant) else getattr(subject, "participant_id", None)
