"""What an invoice shows beyond its items: its lines by path, the statements behind it, and its terms."""

import re
from collections import Counter, defaultdict

from django.db.models import Q, QuerySet

from auctions.models import Award
from settlement.models import Invoice, Item, Purchase, Statement
from settlement.models.statements import StatementLine
from settlement.queries.rights import awards_won
from settlement.queries.statements import flat_line, lines_total, rights_line
from tra_portal.database.prepared import prepared

_NUMBER = re.compile(r"(?i)(?:INV[\s-]*)?([0-9]{1,9})")


def invoice_number_in(text: str) -> int | None:
    """Read an invoice's number, written in full as INV-000012 or as 12. Give None for any other text."""
    number = _NUMBER.fullmatch(text.strip())
    return int(number[1]) if number else None


def award_lines(purchase: Purchase) -> list[StatementLine]:
    """Give a line for each of a purchase's awards, with its round, path, MW and clearing price."""
    auction = purchase.booking.auction
    return [
        rights_line(f"Rights won in {auction.round_key(number)}", path, mw, cents // mw)
        for number, path, mw, cents in _award_rows(purchase.participant_id, auction.pk)
    ]


@prepared
def _award_rows(participant_id: int, auction_id: int) -> QuerySet[Award, tuple[int, str, int, int]]:
    """Give the round's number, path, MW and cost of each award of 1 MW or more, by round and path."""
    awards = awards_won(participant_id, auction_id)
    place = "result__round__number", "result__path__name"
    return awards.order_by(*place).values_list(*place, "mw", "amount_cents")


def lines_of(invoice: Invoice) -> list[StatementLine]:
    """Give an invoice's lines, which add up to its total: awards and payouts by path, and each other item whole."""
    lines: list[StatementLine] = []
    for item in invoice.items.order_by("pk"):
        by_path = item.lines or _payout_lines(item)
        if by_path and lines_total(by_path) == item.amount_cents:
            lines += by_path
        else:  # It has no paths, or it reinstates only some of a purchase.
            lines.append(flat_line(item.description, item.amount_cents))
    return lines


def statements_behind(invoice: Invoice) -> QuerySet[Statement]:
    """Give the statements that an invoice bills, oldest first."""
    items = invoice.items.filter(kind__in=(Item.Kind.PURCHASE, Item.Kind.STATED))
    for_payouts = Q(pk__in=[pk for item in items for pk in item.statement_ids])
    for_purchases = Q(run__booking__in=items.values("purchase__booking"), run__issue_date__lte=invoice.issue_date)
    statements = Statement.objects.filter(for_payouts | for_purchases, participant=invoice.participant_id)
    return statements.select_related("run__day", "run__booking__auction").defer("run__hours").order_by("pk")


def late_payment_terms(invoice: Invoice) -> str:
    """Say what follows from paying an invoice late."""
    if invoice.items.filter(kind=Item.Kind.PURCHASE).exists():
        return (
            "If the full amount has not arrived by the due date, you get no rights from any round of the auctions "
            "invoiced. You also forfeit the lesser of your deposit and 10% of the awards, and your bidding limit's "
            "multiplier steps down (section 4.20)."
        )
    return "An overdue invoice lowers your bidding limit, and nothing is sent or returned to you until you pay it."


def _payout_lines(item: Item) -> list[StatementLine]:
    """Give what the payout statements that an item bills have added to those before them, by path and MW held."""
    billed = Statement.objects.filter(pk__in=item.statement_ids)
    of_those_days = Statement.objects.filter(
        participant=item.participant_id, run__day__in=billed.values("run__day"), pk__lte=max(item.statement_ids or [0])
    )
    versions = defaultdict(list)
    for day_id, pk, lines in of_those_days.order_by("pk").values_list("run__day", "pk", "lines"):
        versions[day_id].append((pk, lines))

    added_cents = Counter[tuple[str, int, str]]()
    for day_versions in versions.values():
        invoiced_before = [lines for pk, lines in day_versions if pk not in item.statement_ids]
        for sign, lines in ((1, day_versions[-1][1]), *((-1, lines) for lines in invoiced_before[-1:])):
            for line in lines:
                description = item.description if line["mw"] else line["description"]
                added_cents[line["path"] or "", line["mw"] or 0, description] += sign * line["amount_cents"]
    return [
        rights_line(description, path, mw, -cents // mw) if mw else flat_line(description, -cents, path or None)
        for (path, mw, description), cents in sorted(added_cents.items())
        if cents
    ]
