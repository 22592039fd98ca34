"""Writes the file that tells a bank whom to pay: ISO 20022's pain.001, in version 03 or 09, or a table."""

from collections.abc import Sequence
from datetime import datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from banking.models import PaymentRun, Transfer
from banking.rules.accounts import is_iban
from tra_portal.documents.document import Cell, Money, Section
from tra_portal.documents.files import csv_text
from tra_portal.models.operator import BankAccount, PostalAddress
from tra_portal.rules.money import decimal_string

Format = PaymentRun.Format
MAX_NAME = MAX_REMITTANCE = 140


def payment_file(run: PaymentRun, transfers: Sequence[Transfer], file_format: str, now: datetime) -> bytes:
    """Write a run's transfers in one of its formats, to be paid on the day of `now`."""
    if file_format == Format.CSV:
        return _table(run, transfers, now).encode()
    document = Element("Document", xmlns=f"urn:iso:std:iso:20022:tech:xsd:{file_format}")
    _Pain001(run, transfers, now, is_current=file_format == Format.PAIN_09).write(_add(document, "CstmrCdtTrfInitn"))
    ElementTree.indent(document)
    return bytes(ElementTree.tostring(document, encoding="UTF-8", xml_declaration=True)) + b"\n"


class _Pain001:
    """Writes one credit transfer initiation. `is_current` chooses version 09, and otherwise it is 03."""

    def __init__(self, run: PaymentRun, transfers: Sequence[Transfer], now: datetime, *, is_current: bool) -> None:
        self.run = run
        self.transfers = transfers
        self.now = now
        self.is_current = is_current

    def write(self, message: Element) -> None:
        operator = self.run.payer
        header = _add(message, "GrpHdr")
        _add(header, "MsgId", f"{self.run}-{self.now:%Y%m%d}")
        _add(header, "CreDtTm", self.now.isoformat(timespec="seconds"))
        self._write_totals(header)
        _add(header, "InitgPty/Nm", operator.name)

        batch = _add(message, "PmtInf")
        _add(batch, "PmtInfId", str(self.run))
        _add(batch, "PmtMtd", "TRF")
        _add(batch, "BtchBookg", "false")  # So that the statement shows each payment.
        self._write_totals(batch)
        _add(batch, "ReqdExctnDt/Dt" if self.is_current else "ReqdExctnDt", self.now.date().isoformat())
        _write_party(_add(batch, "Dbtr"), operator.name, operator)
        _write_account(_add(batch, "DbtrAcct"), operator)
        self._write_bank(_add(batch, "DbtrAgt"), operator)
        _add(batch, "ChrgBr", "DEBT")  # So that the whole amount arrives.
        for transfer in self.transfers:
            self._write_transfer(_add(batch, "CdtTrfTxInf"), transfer)

    def _write_totals(self, parent: Element) -> None:
        _add(parent, "NbOfTxs", str(len(self.transfers)))
        _add(parent, "CtrlSum", decimal_string(sum(transfer.amount_cents for transfer in self.transfers)))

    def _write_transfer(self, parent: Element, transfer: Transfer) -> None:
        account = transfer.account
        _add(parent, "PmtId/EndToEndId", str(transfer))
        _add(parent, "Amt/InstdAmt", decimal_string(transfer.amount_cents)).set("Ccy", "CAD")
        self._write_bank(_add(parent, "CdtrAgt"), account)
        _write_party(_add(parent, "Cdtr"), account.holder, account)
        _write_account(_add(parent, "CdtrAcct"), account)
        _add(parent, "RmtInf/Ustrd", _remittance_text(transfer))

    def _write_bank(self, parent: Element, account: BankAccount) -> None:
        bank = _add(parent, "FinInstnId")
        if account.bic:
            _add(bank, "BICFI" if self.is_current else "BIC", account.bic)
        if account.institution:
            member = _add(bank, "ClrSysMmbId")
            _add(member, "ClrSysId/Cd", "CACPA")
            _add(member, "MmbId", f"0{account.institution}{account.transit}")
        _add(bank, "Nm", account.bank_name)


def _write_party(parent: Element, name: str, address: PostalAddress) -> None:
    _add(parent, "Nm", name[:MAX_NAME])
    parts = {
        "StrtNm": address.street,
        "PstCd": address.postal_code,
        "TwnNm": address.town,
        "CtrySubDvsn": address.region,
        "Ctry": address.country,
    }
    postal = _add(parent, "PstlAdr")
    for tag, text in parts.items():
        if text:
            _add(postal, tag, text)


def _write_account(parent: Element, account: BankAccount) -> None:
    _add(parent, "Id/IBAN" if is_iban(account.account_number) else "Id/Othr/Id", account.account_number)


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    """Add new elements along a path, and give the last, which holds the text."""
    for tag in path.split("/"):
        parent = ElementTree.SubElement(parent, tag)
    parent.text = text
    return parent


def _remittance_text(transfer: Transfer) -> str:
    """Say what a transfer is for, in Swift's basic characters."""
    invoices = [str(part.remittance.invoice) for part in transfer.parts.all() if part.remittance.invoice]
    return " ".join([str(transfer), "Transmission rights market", *invoices[:8]])[:MAX_REMITTANCE]


def _table(run: PaymentRun, transfers: Sequence[Transfer], now: datetime) -> str:
    headings = [
        *["reference", "date", "amount", "currency", "name", *PostalAddress.ADDRESS_FIELDS],
        *[*BankAccount.ACCOUNT_FIELDS, "message", "from_account"],
    ]
    rows: list[list[Cell]] = []
    for transfer in transfers:
        account = transfer.account
        payment: list[Cell] = [str(transfer), now.date(), Money(transfer.amount_cents), "CAD", account.holder]
        where = [getattr(account, name) for name in (*PostalAddress.ADDRESS_FIELDS, *BankAccount.ACCOUNT_FIELDS)]
        rows.append([*payment, *where, _remittance_text(transfer), run.payer.account_number])
    return csv_text(Section(str(run), headings, rows))
