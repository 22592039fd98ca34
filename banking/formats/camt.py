"""Reads ISO 20022's bank statement (camt.053), notification (camt.054) and report (camt.052), in any version."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element

from banking.rules.statements import Stated, StatedEntry, StatementFile, tidy_reference, tidy_text
from tra_portal.rules.market_time import market_date
from tra_portal.rules.money import BadNumber, decimal_string, parse_cents
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables.grid import unreadable
from tra_portal.tables.xml_files import parse_xml

MAX_ELEMENTS = 1_000_000
_MESSAGES = {"BkToCstmrStmt": "Stmt", "BkToCstmrDbtCdtNtfctn": "Ntfctn", "BkToCstmrAcctRpt": "Rpt"}
_SIGNS = {"CRDT": 1, "DBIT": -1}
_NOT_BOOKED = ("PDNG", "INFO", "FUTR")
_AMOUNT = re.compile(r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_BATCH_TEXTS = ("AddtlNtryInf", "NtryDtls/Btch/MsgId", "NtryDtls/Btch/PmtInfId")
_DETAIL_TEXTS = (
    *("RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/AddtlRmtInf"),
    *("Refs/EndToEndId", "Refs/PmtInfId", "AddtlTxInf", "RtrInf/AddtlInf"),
)


class _Damaged(ValueError):
    """A part of the file that cannot be read. The message says which, and why."""


def read(name: str, data: bytes, *, max_bytes: int) -> StatementFile:
    """Read every statement in a camt file."""
    root = parse_xml(data, name, max_bytes=max_bytes, max_elements=MAX_ELEMENTS)
    elements = [
        element
        for message, part in _MESSAGES.items()
        for found in root.iter(message)
        for element in found.findall(part)
    ]
    if not elements:
        raise unreadable(name, "is XML, but holds no camt.053 statement or camt.054 notification.")
    try:
        return StatementFile("camt", [_statement(name, element) for element in elements])
    except _Damaged as fault:
        raise unreadable(name, str(fault)) from fault


def _statement(name: str, element: Element) -> Stated:
    account = _text(element, "Acct/Id/IBAN") or _text(element, "Acct/Id/Othr/Id")
    if not account:
        raise _Damaged("a statement does not say which account it is for.")
    balances = element.findall("Bal")
    opening = next((balance for code in ("OPBD", "PRCD") for balance in _of_type(balances, code)), None)
    closing = next(_of_type(balances[::-1], "CLBD"), None)
    all_entries = element.findall("Ntry")
    if len(all_entries) != len(list(element.iter("Ntry"))):
        raise _Damaged("an entry stands inside another element.")
    end_date = None if closing is None else _date(closing, "Dt")
    usual_date = end_date or _day_of(_text(element, "FrToDt/ToDtTm") or _text(element, "CreDtTm"))

    booked: list[Element] = []
    entries: list[StatedEntry] = []
    pending: list[StatedEntry] = []
    for number, entry in enumerate(all_entries, start=1):
        try:
            is_booked = _is_booked(entry)
            (entries if is_booked else pending).append(_entry(entry, usual_date))
        except _Damaged as fault:
            raise _Damaged(f"entry {number}: {fault}") from fault
        booked += [entry] * is_booked
    statement = Stated(
        account=tidy_text([account]),
        currency=_currency(name, element, [part for part in (opening, closing, *booked) if part is not None]),
        entries=entries,
        opening_cents=None if opening is None else _cents(opening),
        closing_cents=None if closing is None else _cents(closing),
        end_date=usual_date,
        pending=pending,
    )
    if opening is None or closing is None:
        _check_the_summary(name, element, statement)
    return statement


def _of_type(balances: list[Element], code: str) -> Iterator[Element]:
    return (balance for balance in balances if _text(balance, "Tp/CdOrPrtry/Cd") == code)


def _is_booked(entry: Element) -> bool:
    status = _text(entry, "Sts/Cd") or _text(entry, "Sts/Prtry") or _text(entry, "Sts")
    if status != "BOOK" and status not in _NOT_BOOKED:
        raise _Damaged(f"its status is {quoted(status)}, which is neither booked nor pending.")
    return status == "BOOK"


def _entry(entry: Element, usual_date: date | None) -> StatedEntry:
    """Read an entry. Its own amount and mark rule, whatever its details and its reversal flag say."""
    cents = _cents(entry)
    day = _date(entry, "BookgDt") or _date(entry, "ValDt") or usual_date
    if day is None:
        raise _Damaged("it has no date.")
    details = entry.findall("NtryDtls/TxDtls")
    party = "RltdPties/Dbtr" if cents > 0 else "RltdPties/Cdtr"
    texts = [found.text or "" for path in _BATCH_TEXTS for found in entry.findall(path)]
    for detail in details:
        for path in (f"{party}/Nm", f"{party}/Pty/Nm", *_DETAIL_TEXTS):
            texts.append(" ".join(found.text or "" for found in detail.findall(path)))
    reference = _text(entry, "AcctSvcrRef") or (_text(details[0], "Refs/AcctSvcrRef") if len(details) == 1 else "")
    return StatedEntry(
        date=day,
        cents=cents,
        text=tidy_text(text for text in texts if text != "NOTPROVIDED"),
        bank_reference=tidy_reference(reference),
        is_reversal=_text(entry, "RvslInd") in ("true", "1") or entry.find("NtryDtls/TxDtls/RtrInf") is not None,
    )


def _currency(name: str, statement: Element, parts: list[Element]) -> str | None:
    """Give the one currency of a statement's account, balances and booked entries. Refuse a mix."""
    amounts = [amount.get("Ccy", "") for part in parts for amount in part.findall("Amt")]
    currencies = sorted({tidy_text([code])[:10] for code in (_text(statement, "Acct/Ccy"), *amounts)} - {""})
    if len(currencies) > 1:
        detail = f"{name}: a statement mixes currencies ({', '.join(currencies[:5])}), so it does not add up."
        raise Refusal(Problem("does_not_add_up", detail, "file"))
    return currencies[0] if currencies else None


def _check_the_summary(name: str, element: Element, statement: Stated) -> None:
    """Refuse a statement whose own totals of credits or debits fit its entries neither with nor without the pending."""
    for side, path, sign in (
        ("credits", "TxsSummry/TtlCdtNtries/Sum", 1),
        ("debits", "TxsSummry/TtlDbtNtries/Sum", -1),
    ):
        if text := _text(element, path):
            booked_cents = sum(max(0, sign * entry.cents) for entry in statement.entries)
            pending_cents = sum(max(0, sign * entry.cents) for entry in statement.pending)
            if _amount(text) not in (booked_cents, booked_cents + pending_cents):
                detail = f"{name} does not add up: its {side} come to {decimal_string(booked_cents)}, not {text}."
                raise Refusal(Problem("does_not_add_up", detail, "file"))


def _cents(element: Element) -> int:
    """Read a balance's or an entry's amount, with the sign of its credit or debit mark."""
    mark = _text(element, "CdtDbtInd")
    if mark not in _SIGNS:
        raise _Damaged(f"an amount is marked {quoted(mark)}, which is neither CRDT nor DBIT.")
    if len(element.findall("Amt")) > 1 or len(element.findall("CdtDbtInd")) > 1:
        raise _Damaged("there are two amounts in the place of one.")
    return _SIGNS[mark] * _amount(_text(element, "Amt"))


def _amount(text: str) -> int:
    if not _AMOUNT.fullmatch(text):
        raise _Damaged(f"{quoted(text)} is not an amount.")
    try:
        return parse_cents(text)
    except BadNumber as fault:
        raise _Damaged(f"an amount {fault}") from fault


def _date(element: Element, path: str) -> date | None:
    return _day_of(_text(element, f"{path}/Dt")[:10] or _text(element, f"{path}/DtTm"))


def _day_of(text: str) -> date | None:
    """Read the day as the bank wrote it. Only a time of day in UTC is moved to market time."""
    try:
        instant = datetime.fromisoformat(text) if text else None
        if instant and instant.utcoffset() == timedelta() and instant.time() != time():
            return market_date(instant)
    except (ValueError, OverflowError) as fault:
        raise _Damaged(f"{quoted(text)} is not a date.") from fault
    return instant.date() if instant else None


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
