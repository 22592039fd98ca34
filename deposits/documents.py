from collections.abc import Iterable
from datetime import date

from deposits.models import Deposit
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.rules.market_time import market_date


def deposits_document(deposits: Iterable[Deposit], today: date) -> Document:
    """Lay out the movements of some deposits as a document, oldest first, with the total that is held."""
    movements = [(deposit, movement) for deposit in deposits for movement in deposit.movements.all()]
    rows: list[list[Cell]] = [
        [
            market_date(movement.at),
            deposit.participant.code,
            f"{deposit}: {deposit.get_kind_display().lower()}",
            ": ".join(filter(None, [str(movement), movement.note])),
            Money(movement.amount_cents),
        ]
        for deposit, movement in sorted(movements, key=lambda pair: pair[1].pk)
    ]
    held = Money(sum(movement.amount_cents for _, movement in movements))
    section = Section("Movements", ["Date", "Participant", "Deposit", "Movement", "Amount"], rows, ("Held", held))
    return Document("Deposits", f"deposits-{today}", today, [("As of", today)], [section])
