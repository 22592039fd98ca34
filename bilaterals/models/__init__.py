from bilaterals.models.contracts import Contract, Location, Permit, Submission, SuspensionNotice
from bilaterals.models.settling import ContractDay, ContractLine, ContractStatement, DataFile, DayValues, PriceCursor

__all__ = [
    "Contract",
    "ContractDay",
    "ContractLine",
    "ContractStatement",
    "DataFile",
    "DayValues",
    "Location",
    "Permit",
    "PriceCursor",
    "Submission",
    "SuspensionNotice",
]
