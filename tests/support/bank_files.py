"""Writes statements as banks do, with nothing of the portal's own code, and reads a payment file as a bank would."""

import csv
import io
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from xml.etree import ElementTree
from xml.sax.saxutils import escape

ACCOUNT = "1234567"


@dataclass(frozen=True)
class Entry:
    date: date
    cents: int
    text: str = ""
    reference: str = ""  # The bank's.
    is_pending: bool = False
    is_reversal: bool = False


def _amount(cents):
    return f"{Decimal(cents) / 100:.2f}"


def _marked(cents):
    return f'<Amt Ccy="CAD">{_amount(abs(cents))}</Amt><CdtDbtInd>{"DBIT" if cents < 0 else "CRDT"}</CdtDbtInd>'


def camt(entries, opening=None, account=ACCOUNT):
    """Write a camt.053, or with no opening balance a camt.054. Every one has the same statement number."""
    message, part = ("BkToCstmrDbtCdtNtfctn", "Ntfctn") if opening is None else ("BkToCstmrStmt", "Stmt")
    body = ""
    if opening is not None:
        closing = opening + sum(entry.cents for entry in entries if not entry.is_pending)
        for code, cents, entry in (("OPBD", opening, entries[0]), ("CLBD", closing, entries[-1])):
            kind = f"<Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>"
            body += f"<Bal>{kind}{_marked(cents)}<Dt><Dt>{entry.date}</Dt></Dt></Bal>"
    body += "".join(
        f"<Ntry>{_marked(entry.cents)}<RvslInd>{str(entry.is_reversal).lower()}</RvslInd>"
        f"<Sts><Cd>{'PDNG' if entry.is_pending else 'BOOK'}</Cd></Sts><BookgDt><Dt>{entry.date}</Dt></BookgDt>"
        f"<AcctSvcrRef>{entry.reference}</AcctSvcrRef><NtryDtls><TxDtls><Refs><EndToEndId>NOTPROVIDED</EndToEndId>"
        f"</Refs><RmtInf><Ustrd>{escape(entry.text)}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>\n"
        for entry in entries
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">'
        f"<{message}><{part}><Id>1</Id><Acct><Id><Othr><Id>{account}</Id></Othr></Id><Ccy>CAD</Ccy></Acct>{body}"
        f"</{part}></{message}></Document>"
    ).encode()


def bai2(entries, opening=None, account=ACCOUNT):
    """Write a BAI2 file, with a group for each day. It puts each text in capitals."""
    records = [f"01,BANK,MARKET,{entries[-1].date:%y%m%d},0600,1,,,2/"]
    totals = []
    for day, of_day in groupby(entries, lambda entry: entry.date):
        of_day = list(of_day)
        closing = (opening or 0) + sum(entry.cents for entry in of_day)
        balances = "" if opening is None else f",010,{opening},,,015,{closing},,"
        totals.append(sum(abs(entry.cents) for entry in of_day) + (0 if opening is None else opening + closing))
        records += [f"02,MARKET,BANK,1,{day:%y%m%d},,CAD,2/", f"03,{account},CAD{balances}/"]
        for entry in of_day:
            code = (195 if entry.cents > 0 else 495) + 57 * entry.is_reversal
            records += [f"16,{code},{abs(entry.cents)},0,{entry.reference},/", f"88,{entry.text.upper()}"]
        records += [f"49,{totals[-1]},{2 * len(of_day) + 2}/", f"98,{totals[-1]},1,{2 * len(of_day) + 4}/"]
        opening = None if opening is None else closing
    return "\r\n".join([*records, f"99,{sum(totals)},{len(totals)},{len(records) + 1}/", ""]).encode()


def table(entries, opening=None, account=ACCOUNT):
    """Write a CSV file, which has no reference of the bank's."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["Account Number", "Date", "Description", "Amount", *([] if opening is None else ["Balance"])])
    for entry in entries:
        opening = None if opening is None else opening + entry.cents
        balance = [] if opening is None else [_amount(opening)]
        writer.writerow([account, entry.date, entry.text, _amount(entry.cents), *balance])
    return text.getvalue().encode()


WRITERS = (camt, bai2, table)


def payments_in(pain_001):
    """Give the reference, account number, name and cents of each payment in a pain.001 file."""
    return [
        (
            payment.findtext("{*}PmtId/{*}EndToEndId"),
            payment.findtext("{*}CdtrAcct/{*}Id/{*}Othr/{*}Id"),
            payment.findtext("{*}Cdtr/{*}Nm"),
            int(Decimal(payment.findtext("{*}Amt/{*}InstdAmt")) * 100),
        )
        for payment in ElementTree.fromstring(bytes(pain_001)).iterfind(".//{*}CdtTrfTxInf")
    ]
