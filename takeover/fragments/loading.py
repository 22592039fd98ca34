"""Saving a market that has been checked, and posting the entries that open its books."""

from collections import Counter, defaultdict
from datetime import date
from operator import attrgetter

from auctions.models import Auction, CutOver, OpeningRight, UpperLimit
from banking.models import PayeeAccount
from deposits.fragments.letters import plan_lapse
from deposits.fragments.locking import lock_participants
from deposits.models import Deposit, DepositMovement, Participant, Suspension
from settlement.fragments.ledger import post
from settlement.fragments.months import plan_days
from settlement.fragments.revisions import mark_revised
from settlement.fragments.stoppages import tell_new_holder
from settlement.models import Holding, Interruption, Month, TradingDay
from settlement.queries.ledger import postings_of
from settlement.rules.accounts import Account, Opening, Posting, transfer
from takeover.formats.market import Market
from takeover.models import Invitee, Takeover
from tra_portal import clock
from tra_portal.database.inserts import insert
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, days_from, month_end

_BATCH = 2000


@needs(Need.BOOKS, Need.CALENDAR)
def save_market(takeover: Takeover, market: Market) -> None:
    """Save a market's participants, users, deposits, rights, balances and payee accounts, and schedule its days."""
    CutOver.objects.create(pk=1, date=market.cut_over_date, loaded_at=clock.now())
    _save_participants(takeover, market)
    _save_deposits(market)
    _save_rights(market)
    _open_the_clearing_account(takeover, market)
    _plan_its_days(market)


def _save_participants(takeover: Takeover, market: Market) -> None:
    now = clock.now()
    Participant.objects.bulk_create(market.participants, _BATCH)
    lock_participants([participant.pk for participant in market.known.values()])
    Suspension.objects.bulk_create(
        Suspension(participant=participant, started_at=now, reason="It was suspended when the market was taken over.")
        for participant in market.participants
        if participant.is_suspended
    )
    for invitee in market.invitees:
        invitee.takeover = takeover
    Invitee.objects.bulk_create(market.invitees, _BATCH)
    for account in market.payee_accounts:
        account.entered_by = takeover.proposed_by
        account.entered_at = now
    takeover.payee_accounts.set(PayeeAccount.objects.bulk_create(market.payee_accounts, _BATCH))


def _save_deposits(market: Market) -> None:
    """Save the deposits as confirmed on their own dates, and post each one."""
    now = clock.now()
    market.deposits.sort(key=attrgetter("received_date"))  # A letter is replaced only by deposits that follow it.
    for deposit in market.deposits:
        deposit.declared_at = deposit.excess_chosen_at = now
        plan_lapse(deposit)
    Deposit.objects.bulk_create(market.deposits, _BATCH)
    movements = [
        DepositMovement(
            deposit=deposit,
            kind=DepositMovement.Kind.RECEIVED,
            amount_cents=deposit.amount_cents,
            at=now,
            note="Taken over from the earlier system.",
        )
        for deposit in market.deposits
    ]
    for movement in DepositMovement.objects.bulk_create(movements, _BATCH):
        post(movement, Opening.DEPOSIT, f"{movement.deposit}: taken over", postings_of(movement))


def _save_rights(market: Market) -> None:
    """Save the rights with their auctions, and put them in the register."""
    Auction.with_taken_over.bulk_create([auction for auction in market.auctions.values() if auction.pk is None])
    OpeningRight.objects.bulk_create(market.rights, _BATCH)
    mw = Counter[tuple[int, int, int, date]]()
    for right in market.rights:
        for month in right.months:
            mw[right.participant_id, right.auction_id, right.path_id, month] += right.mw
    insert(
        Holding(participant_id=participant_id, auction_id=auction_id, path_id=path_id, month=month, mw=held_mw)
        for (participant_id, auction_id, path_id, month), held_mw in mw.items()
    )
    if Interruption.objects.exists():
        by_holder = defaultdict(set)
        for participant_id, _, path_id, month in mw:
            by_holder[participant_id].add((path_id, month))
        for participant_id, rights in by_holder.items():
            tell_new_holder(participant_id, rights)


def _open_the_clearing_account(takeover: Takeover, market: Market) -> None:
    """Post the funds and each path's cumulative figures, and save the upper limits.

    The paths' figures are part of the funds already, so they only move amounts within the account. They are for the day
    before the cut-over, so that they count towards the balances and towards no month here.
    """
    post(takeover, Opening.FUNDS, "Opening balance", transfer(Account.BANK, Account.CLEARING, market.funds_cents))
    debits_cents = {
        Opening.RENTS: ("rents", [-balance.rents_cents for balance in market.balances]),
        Opening.PAYOUTS: ("payouts", [balance.payouts_cents for balance in market.balances]),
        Opening.ADJUSTMENTS: ("adjustments", [-balance.adjustments_cents for balance in market.balances]),
    }
    for event, (name, amounts) in debits_cents.items():
        postings = [
            Posting(Account.CLEARING, cents, path_id=balance.path.pk)
            for balance, cents in zip(market.balances, amounts, strict=True)
        ]
        postings.append(Posting(Account.CLEARING, -sum(amounts)))
        post(takeover, event, f"Cumulative {name} before the cut-over", postings, for_date=market.cut_over_date - DAY)
    now = clock.now()
    UpperLimit.objects.bulk_create(
        UpperLimit(path=balance.path, month=month, mw=mw, reason="Taken over from the earlier system", set_at=now)
        for balance in market.balances
        for month, mw in balance.upper_limits_from(market.cut_over_date)
    )


def _plan_its_days(market: Market) -> None:
    """Schedule the days from the cut-over to the last that a right runs, and drop any earlier ones."""
    first_date = market.cut_over_date
    earlier = TradingDay.objects.filter(date__lt=first_date)
    close_alerts(*(f"rent:{day}" for day in earlier))
    earlier.delete()
    Month.objects.filter(start_date__lt=first_date).delete()
    last_date = max([month_end(first_date), *(right.end_date for right in market.rights)])
    plan_days(first_date, last_date, business_calendar())
    mark_revised(days_from(first_date, market.today))  # Days that had been stated with no holder.
    now = clock.now()  # What has fallen due is due from now, or the worker would seem to have stalled.
    for due_field in ("data_due_at", "rent_at", "statement_at"):
        TradingDay.objects.filter(**{f"{due_field}__lt": now}).update(**{due_field: now})
    Month.objects.filter(closes_at__lt=now, invoiced_at=None).update(closes_at=now)
