"""The warnings of a dry run: what is allowed, but may well be a slip or an omission."""

from collections import Counter
from collections.abc import Iterator

from auctions.rules.quantities import LAG_MONTHS
from banking.queries.statements import bank_balance
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from settlement.rules.dates import payout_invoice_date
from takeover.formats.market import Market
from takeover.queries.limits import limits_after_loading
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import add_months, months_from
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import Role
from tra_portal.tables.contents import listed


def doubts(market: Market) -> list[str]:
    """Give every warning about a market that has been read."""
    return [*_of_dates_and_money(market), *_of_rights(market), *_of_limits(market), *_of_participants(market)]


def _of_dates_and_money(market: Market) -> Iterator[str]:
    if market.cut_over_date > market.today:
        yield "The cut-over is still ahead. The funds, deposits and balances cannot be loaded again once it has come."
    calendar = business_calendar()
    months = months_from(market.cut_over_date, market.today)
    if overdue := [f"{month:%B %Y}" for month in months if payout_invoice_date(month, calendar) <= market.today]:
        yield f"Holders will be paid at once for {listed(overdue)}. Make sure that the earlier system has not paid."
    if market.funds_cents < 0:
        yield "The TR clearing account is below zero. The first month-end will borrow what it lacks."
    balance = bank_balance(market.today)
    expected_cents = trial_balance()[Account.BANK] + market.funds_cents + market.cash_cents
    if balance and balance.cents != expected_cents:
        yield f"The bank shows {dollars(balance.cents)}, and the ledger would hold {dollars(expected_cents)}."


def _of_rights(market: Market) -> Iterator[str]:
    """Yield a warning if no rights are given, or if a running auction sold more than anyone holds."""
    if not market.rights:
        yield "There are no holdings. Any rights that are still running would never be paid, and be sold again."
    missing_mw = Counter[tuple[str, str]]()
    for price in market.past_prices:
        if price.auction in market.auctions:
            missing_mw[price.auction, price.path.name] += price.sold_mw
    for right in market.rights:
        if right.end_date == right.auction.end_date:
            missing_mw[right.auction.name, right.path.name] -= right.mw
    if unheld := [
        f"{mw:,} MW of {path} from {auction}" for (auction, path), mw in sorted(missing_mw.items()) if mw > 0
    ]:
        yield f"By the clearing prices these were sold, but nobody holds them. They would be resold: {listed(unheld)}."


def _of_limits(market: Market) -> Iterator[str]:
    limits = limits_after_loading(market)
    sold = {right.path.name for right in market.rights}
    if unrated := sorted(sold - set(limits.ratings)):
        yield f"These paths have rights but no capability, so it is not known if they are oversold: {listed(unrated)}."
    if unlimited := sorted(path for path in sold if not limits.upper_limits.get(path)):
        yield f"These paths have rights but no upper limit, so it is their lower seasonal ATC: {listed(unlimited)}."
    if unmoving := [
        balance.path.name
        for balance in market.balances
        if any(balance.upper_limits_mw) and None in balance.upper_limits_mw
    ]:
        first_move = f"{add_months(market.cut_over_date, LAG_MONTHS):%B %Y}"
        yield f"Limits move by themselves from {first_move}. Before, these lack one for a month: {listed(unmoving)}."


def _of_participants(market: Market) -> Iterator[str]:
    if not market.deposits:
        yield "There are no deposits, so nobody can bid until they have made one here."
    led = {invitee.participant.code for invitee in market.invitees if invitee.role == Role.ADMINISTRATOR}
    if unled := [participant.code for participant in market.participants if participant.code not in led]:
        yield f"These participants have no administrator to invite: {listed(unled)}."
    letters = [deposit for deposit in market.deposits if not deposit.is_cash]
    if unnamed := sorted({letter.participant.code for letter in letters if not (letter.bank and letter.issue_date)}):
        yield f"These participants have a letter of credit without its bank or issue date: {listed(unnamed)}."
