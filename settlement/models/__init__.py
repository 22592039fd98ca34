from settlement.models.billing import Invoice, Item, Match, Payment
from settlement.models.clearing_account import (
    Adjustment,
    Approvable,
    Disbursement,
    DisbursementShare,
    Month,
    Recovery,
    Reimbursement,
    ReserveThreshold,
)
from settlement.models.holdings import Assignment, Holding
from settlement.models.ledger import Entry, Line, MonthTotal, PathTotal
from settlement.models.market_data import DataImport, Interruption, PathMonth, Reading, StaleMonth
from settlement.models.purchases import Booking, Default, Purchase
from settlement.models.statements import Disagreement, Rent, Statement, StatementRun, TradingDay
from settlement.models.voiding import Voiding

__all__ = [
    "Adjustment",
    "Approvable",
    "Assignment",
    "Booking",
    "DataImport",
    "Default",
    "Disagreement",
    "Disbursement",
    "DisbursementShare",
    "Entry",
    "Holding",
    "Interruption",
    "Invoice",
    "Item",
    "Line",
    "Match",
    "Month",
    "MonthTotal",
    "PathMonth",
    "PathTotal",
    "Payment",
    "Purchase",
    "Reading",
    "Recovery",
    "Reimbursement",
    "Rent",
    "ReserveThreshold",
    "StaleMonth",
    "Statement",
    "StatementRun",
    "TradingDay",
    "Voiding",
]
