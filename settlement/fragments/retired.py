"""Released fragments that the portal itself no longer calls."""

from datetime import date

from deposits.models import Participant
from settlement.fragments.returns import return_free_deposits
from tra_portal.database.needs import Need, needs


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_letters(participant: Participant, cut_off_date: date) -> None:
    """Send back the deposits that are due to go. Each now knows its own auction, so the cut-off is not used."""
    return_free_deposits(participant)
