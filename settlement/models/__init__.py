from settlement.models.billing import Invoice, Item, Match, Payment
from settlement.models.cash import Collection, Remittance
from settlement.models.clearing_account import (
    Adjustment,
    Approvable,
    Disbursement,
    DisbursementShare,
    Month,
    MonthClosing,
    PayoutBill,
    Recovery,
    Reimbursement,
    ReserveThreshold,
)
from settlement.models.holdings import Assignment, Holding
from settlement.models.ledger import Entry, Line, MonthTotal, PathTotal
from settlement.models.market_data import (
    DataChange,
    DataImport,
    Fetch,
    FetchPause,
    Interruption,
    PathMonth,
    Reading,
    StaleMonth,
)
from settlement.models.purchases import Booking, Default, LatePart, Purchase
from settlement.models.statements import Disagreement, Rent, Statement, StatementRun, TradingDay
from settlement.models.voiding import Voiding

__all__ = [
    "Adjustment",
    "Approvable",
    "Assignment",
    "Booking",
    "Collection",
    "DataChange",
    "DataImport",
    "Default",
    "Disagreement",
    "Disbursement",
    "DisbursementShare",
    "Entry",
    "Fetch",
    "FetchPause",
    "Holding",
    "Interruption",
    "Invoice",
    "Item",
    "LatePart",
    "Line",
    "Match",
    "Month",
    "MonthClosing",
    "MonthTotal",
    "PathMonth",
    "PathTotal",
    "Payment",
    "PayoutBill",
    "Purchase",
    "Reading",
    "Recovery",
    "Reimbursement",
    "Remittance",
    "Rent",
    "ReserveThreshold",
    "StaleMonth",
    "Statement",
    "StatementRun",
    "TradingDay",
    "Voiding",
]
