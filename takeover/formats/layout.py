"""The tables of a takeover, and their columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from auctions.formats import limits, past_prices
from tra_portal.tables import Column, units
from tra_portal.tables.guards import Guard, one_of

MAX_ROWS = 50_000
UPPER_LIMITS = ("upper_limit_mw", "upper_limit_month_2_mw", "upper_limit_month_3_mw")


@dataclass(frozen=True, slots=True)
class Layout:
    """One of the tables: its name, what a row is, its columns, its other names, and its guards."""

    name: str
    row: str
    columns: Sequence[Column]
    aliases: tuple[str, ...] = ()
    guards: tuple[Guard, ...] = ()


def _optional(name: str, *aliases: str) -> Column:
    return Column(name, aliases, required=False)


def _dollars(name: str, *aliases: str) -> Column:
    return Column(name, aliases, is_number=True, unit=units.DOLLARS)


_PARTICIPANT = Column("participant", ("participant code",), fallbacks=("code",))
_STANDS = Guard(
    r"\w*(?:status|state|standing)",
    one_of(r"active|valid|current|held|confirmed|received|paid|issued|running|live|ok|in force|authori[sz]ed"),
    "may say that the row does not count. Delete the row, or the column if it does.",
)
_WHOLE_TERM = Guard(
    r"\w*(?:month|period|term|effective|expir|valid|until|start|begin)\w*|end\w*|from\w*|through",
    lambda text: not re.search(r"(?i)\d|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", text),
    "may say for which months the rights are held. Give those as valid_from and valid_to, or delete the column.",
)

PARTICIPANTS = Layout(
    "participants",
    "An authorised participant. Its status is authorised or suspended, and its multiplier 10, 8, 5 or 1.",
    (
        Column("code", ("participant code",), fallbacks=("participant",)),
        Column("name", ("participant name", "legal name")),
        Column("agreement_date", ("agreement", "agreement signed")),
        _optional("status", "standing"),
        _optional("suspended", "is suspended"),
        Column("multiplier", required=False, is_number=True),
        _optional("cash_only", "is cash only"),
        _optional("address"),
    ),
)
USERS = Layout(
    "users",
    "A person to invite, as viewer, trader or administrator. Nobody is mailed until you say so.",
    (_PARTICIPANT, Column("email", ("email address",)), Column("role")),
    guards=(_STANDS,),
)
DEPOSITS = Layout(
    "deposits",
    "What is held today of one deposit, of the kind cash or letter_of_credit. A letter needs its expiry_date, or yes "
    "under renews. Its excess is carry_forward or return.",
    (
        _PARTICIPANT,
        Column("kind", fallbacks=("type",)),
        _dollars("amount", "balance", "held", "amount held", "remaining", "current balance"),
        Column("received_date", ("received", "date received")),
        _optional("bank", "issuer", "issuing bank"),
        _optional("issue_date", "issued"),
        _optional("expiry_date", "expiry", "expires", "expiration date"),
        _optional("renews", "renews itself", "auto renew", "auto renews", "evergreen"),
        _optional("practice"),
        _optional("excess"),
        _optional("reference"),
    ),
    guards=(_STANDS,),
)
HOLDINGS = Layout(
    "holdings",
    "Rights that are paid for and still running, from an auction such as LT_20260101. The price is in dollars for each "
    "MW, for the auction's whole term. Give valid_from and valid_to only if they are held for fewer months.",
    (
        _PARTICIPANT,
        Column("auction", ("auction name",)),
        Column("path", ("path name",)),
        Column("mw", ("quantity",), is_number=True, unit=units.MW),
        Column("price", ("clearing price", "price per mw"), is_number=True, unit=units.TERM_PRICE),
        _optional("valid_from", "from", "start", "start date", "effective date", "effective from"),
        _optional("valid_to", "to", "until", "valid until", "end", "end date", "expiry date", "effective to"),
    ),
    guards=(_STANDS, _WHOLE_TERM),
)
BALANCES = Layout(
    "balances",
    "A path's cumulative figures to the day before the cut-over, with payouts as a positive amount. Then its financial "
    "upper limits, unrounded if you have that, for the cut-over's month and the next two.",
    (
        Column("path", ("path name",)),
        _dollars("rents", "cumulative rents", "cumulative congestion rents"),
        _dollars("payouts", "cumulative payouts", "cumulative tr payouts"),
        _dollars("adjustments", "cumulative adjustments", "cumulative manual adjustments"),
        Column(UPPER_LIMITS[0], ("upper limit", "financial upper limit", "ful"), False, True, units.MW),
        *(Column(name, (name.removesuffix("_mw"),), False, True, units.MW) for name in UPPER_LIMITS[1:]),
    ),
)
CAPABILITIES = Layout(
    "capabilities", "A path's transfer capability in each season, and its dead-band.", limits.CAPABILITIES
)
CLEARING_PRICES = Layout(
    "clearing_prices",
    "A past round's result on a path. The price is in dollars for each MW, for the whole term.",
    past_prices.COLUMNS,
    aliases=("past prices", "past clearing prices", "prices"),
)
PAYEE_ACCOUNTS = Layout(
    "payee_accounts",
    "Where a participant is paid. Give institution and transit for a bank in Canada, and bic for any other.",
    (
        _PARTICIPANT,
        Column("holder", ("account holder",)),
        Column("bank_name", ("bank",)),
        _optional("institution", "institution number"),
        _optional("transit", "transit number"),
        _optional("bic", "swift", "swift bic"),
        Column("account_number", ("account", "iban")),
        _optional("street"),
        Column("town", ("city",)),
        _optional("region", "province", "state"),
        _optional("postal_code"),
        _optional("country"),
    ),
    aliases=("accounts", "bank accounts"),
)
LAYOUTS = (PARTICIPANTS, USERS, DEPOSITS, HOLDINGS, BALANCES, CAPABILITIES, CLEARING_PRICES, PAYEE_ACCOUNTS)
