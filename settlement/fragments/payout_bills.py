"""A month's payout invoices: drawn up for everyone at one instant, and then issued one at a time."""

from collections import Counter, defaultdict
from typing import Any

from django.db.models.functions import TruncMonth

from deposits.fragments.locking import lock_participant
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Invoice, Item, Month, PayoutBill, Statement, StatementRun, TradingDay
from settlement.queries.ledger import totals
from settlement.queries.months import estimate_changes
from settlement.queries.payout_months import payouts_for
from settlement.rules.accounts import Account
from settlement.rules.dates import Stage
from tra_portal.database.inserts import insert
from tra_portal.database.needs import Need, needs
from tra_portal.rules.market_time import month_end


@needs(Need.BOOKS)
def draw_up_bills(month: Month) -> list[PayoutBill]:
    """Bill each participant for the payouts stated for days up to the month's end and not yet billed.

    So a day that was stated late comes once. Until then it is estimated (Ch.9 6.3.29). The bills are given in the
    order of their participants' ids.
    """
    last_day = month_end(month.start_date)
    runs = StatementRun.objects.filter(is_billed=False, day__date__lte=last_day)
    statements = Statement.objects.filter(run__in=runs).annotate(month=TruncMonth("run__day__date"))
    statement_ids = defaultdict(list)
    for pk, *participant_and_month in statements.order_by("pk").values_list("pk", "participant", "month"):
        statement_ids[tuple(participant_and_month)].append(pk)

    items: dict[int, list[dict[str, Any]]] = defaultdict(list)
    stated_cents: Counter[int] = Counter()
    for (participant_id, payout_month), cents in sorted(
        totals(statements, "participant", "month", field="difference_cents").items()
    ):
        suffix = "" if payout_month == month.start_date else ": settled to date, less what was invoiced"
        description = f"{payouts_for(payout_month)}{suffix}"
        links = {"statement_ids": statement_ids[participant_id, payout_month]}
        items[participant_id].append({"kind": Item.Kind.STATED, "cents": -cents, "description": description, **links})
        stated_cents[participant_id] += cents
    for (participant_id, payout_month), cents in sorted(estimate_changes(month.start_date).items()):
        what = "estimate for the days not yet settled" if cents > 0 else "estimate taken back"
        description = f"{payouts_for(payout_month)}: {what}"
        item = {"kind": Item.Kind.ESTIMATE, "cents": -cents, "description": description}
        items[participant_id].append(item | {"estimated_month": payout_month.isoformat()})
    runs.update(is_billed=True)

    is_estimate = TradingDay.objects.filter(date__range=(month.start_date, last_day), stage=Stage.PRELIMINARY).exists()
    return insert(
        PayoutBill(
            month=month, participant_id=pk, items=items[pk], stated_cents=stated_cents[pk], is_estimate=is_estimate
        )
        for pk in sorted(items)
    )


@needs(Need.BOOKS)
def invoice_payouts(bill: PayoutBill) -> None:
    """Lock a bill's participant, put the bill's items on its account and on an invoice, and delete the bill."""
    participant = lock_participant(bill.participant_id)
    items = [item for fields in bill.items for item in add_item(participant, against=Account.STATED, **fields)]
    issue_invoice(participant, Invoice.Kind.PAYOUTS, str(bill.month), items, is_estimate=bill.is_estimate)
    bring_up_to_date(participant)
    bill.delete()
