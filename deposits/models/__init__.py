from deposits.models.access import ApiKey, Applicant, Invitation, Membership
from deposits.models.deposits import Commitment, Deposit, DepositMovement
from deposits.models.notices import Notice, Reader
from deposits.models.participants import Participant, Suspension

__all__ = [
    "ApiKey",
    "Applicant",
    "Commitment",
    "Deposit",
    "DepositMovement",
    "Invitation",
    "Membership",
    "Notice",
    "Participant",
    "Reader",
    "Suspension",
]
