from deposits.models.access import ApiKey, Membership
from deposits.models.deposits import Commitment, Deposit, DepositMovement
from deposits.models.notices import Notice, Reader
from deposits.models.participants import Participant, Suspension

__all__ = [
    "ApiKey",
    "Commitment",
    "Deposit",
    "DepositMovement",
    "Membership",
    "Notice",
    "Participant",
    "Reader",
    "Suspension",
]
