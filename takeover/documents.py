"""The totals of a takeover, to check against the earlier system."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from auctions.models import OpeningRight
from auctions.rules.quantities import published_mw
from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from deposits.models import Participant
from deposits.rules import NORMAL_MULTIPLIER
from takeover.formats.market import Market
from takeover.queries.limits import held_mw, limits_after_loading, oversold
from tra_portal.documents.document import Cell, Money, Section


def totals_sections(market: Market) -> list[Section]:
    """Lay out a market's totals: overall, any oversold path, and then by path, auction, participant and user."""
    sections = [
        _overall(market),
        _oversold(market),
        _paths(market),
        _auctions(market),
        _participants(market),
        _users(market),
    ]
    return [section for section in sections if section.rows]


def _overall(market: Market) -> Section:
    letters = [deposit for deposit in market.deposits if not deposit.is_cash]
    rows: list[list[Cell]] = [
        ["Participants", len(market.participants), None],
        ["Suspended", sum(participant.is_suspended for participant in market.participants), None],
        ["Users to invite", len(market.invitees), None],
        ["Holdings, and what they cost", len(market.rights), Money(_cost_cents(market.rights))],
        ["Path balances, net", len(market.balances), Money(sum(balance.net_cents for balance in market.balances))],
        ["Capabilities", len(market.capabilities), None],
        ["Past clearing prices", len(market.past_prices), None],
        ["Payee accounts", len(market.payee_accounts), None],
        ["Letters of credit", len(letters), Money(sum(letter.amount_cents for letter in letters))],
        ["Cash deposits", len(market.deposits) - len(letters), Money(market.cash_cents)],
        ["TR clearing account", None, Money(market.funds_cents)],
    ]
    in_the_bank = "Cash that the bank should hold", Money(market.cash_cents + market.funds_cents)
    return Section("Totals", ["What", "Rows", "Amount"], rows, in_the_bank)


def _oversold(market: Market) -> Section:
    rows: list[list[Cell]] = [
        [excess.paths, excess.limit, f"{excess.month:%b %Y}", excess.limit_mw, excess.held_mw]
        for excess in oversold(market)
    ]
    return Section("Oversold", ["Path", "Limit", "Worst month", "Limit (MW)", "Held (MW)"], rows)


def _paths(market: Market) -> Section:
    first_month = market.cut_over_date
    mw = held_mw(market)
    limits = limits_after_loading(market)
    balances = {balance.path.name: balance for balance in market.balances}
    rows: list[list[Cell]] = []
    for path in sorted({*balances, *(path for path, _, _ in mw)}):
        balance = balances.get(path)
        is_rated = path in limits.ratings
        rows.append(
            [
                path,
                mw[path, first_month, LONG_TERM],
                mw[path, first_month, SHORT_TERM],
                limits.ratings[path].lower_atc_mw if is_rated else None,
                published_mw(limits.upper_limit_mw(path, first_month)) if is_rated else None,
                Money(balance.net_cents if balance else None),
            ]
        )
    headings = ["Path", "Long-term MW", "Short-term MW", "ATC", "Upper limit", "Cumulative balance"]
    return Section(f"Paths in {first_month:%B %Y}", headings, rows)


def _auctions(market: Market) -> Section:
    by_auction = defaultdict(list)
    for right in market.rights:
        by_auction[right.auction.name].append(right)
    rows: list[list[Cell]] = [
        [name, len(rights), sum(right.mw for right in rights), Money(_cost_cents(rights))]
        for name, rights in sorted(by_auction.items())
    ]
    return Section("Auctions", ["Auction", "Rows", "MW", "MW times price"], rows)


def _participants(market: Market) -> Section:
    cents = Counter[tuple[str, bool]]()
    for deposit in market.deposits:
        cents[deposit.participant.code, deposit.is_cash] += deposit.amount_cents
    mw = Counter[str]()
    for right in market.rights:
        mw[right.participant.code] += right.mw
    accounts = {account.participant.code: account.masked for account in market.payee_accounts if account.participant}
    named = {*(participant.code for participant in market.participants), *mw, *accounts, *(code for code, _ in cents)}
    rows: list[list[Cell]] = [
        [
            code,
            _standing(participant),
            Money(cents[code, True]),
            Money(cents[code, False]),
            mw[code],
            accounts.get(code),
        ]
        for code, participant in sorted(market.known.items())
        if code in named
    ]
    return Section("Participants", ["Code", "Standing", "Cash", "Letters of credit", "MW", "Paid into"], rows)


def _users(market: Market) -> Section:
    rows: list[list[Cell]] = [
        [invitee.participant.code, invitee.email, str(invitee.role)] for invitee in market.invitees
    ]
    return Section("Users to invite", ["Participant", "E-mail", "Role"], rows)


def _standing(participant: Participant) -> str:
    terms = [
        participant.status,
        *([f"multiplier {participant.multiplier}"] if participant.multiplier != NORMAL_MULTIPLIER else []),
        *(["cash only"] if participant.is_cash_only else []),
    ]
    return ", ".join(terms)


def _cost_cents(rights: Iterable[OpeningRight]) -> int:
    return sum(right.mw * right.price_cents for right in rights)
