from banking.models.accounts import AccountChange, AccountCode, PayeeAccount
from banking.models.runs import PaymentRun, Transfer, TransferPart
from banking.models.statements import BankLine, BankStatement, CashEntry, LineMatch

__all__ = [
    "AccountChange",
    "AccountCode",
    "BankLine",
    "BankStatement",
    "CashEntry",
    "LineMatch",
    "PayeeAccount",
    "PaymentRun",
    "Transfer",
    "TransferPart",
]
