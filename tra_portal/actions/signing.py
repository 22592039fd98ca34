from django.db import transaction

from tra_portal import keyring, locks
from tra_portal.actions.audit import audit
from tra_portal.actors import COMMAND_LINE, Actor
from tra_portal.models import AuditEntry
from tra_portal.rules.roles import AUCTIONS
from tra_portal.rules.signatures import PublicKeys

_LOCK = "signing-key"


@transaction.atomic
def rotate_signing_key(*, actor: Actor, also_trusted: PublicKeys | None = None) -> str:
    """What earlier keys signed still verifies. Gives the new key's id."""
    actor.must_be(AUCTIONS)
    locks.hold(_LOCK)
    if actor != COMMAND_LINE:
        keyring.keyring()  # Starting a new file disowns old receipts, so a button never does it.
    key_id = keyring.add_key(also_trusted or {})
    audit(actor, "rotate_signing_key", f"Made the signing key {key_id}")
    return key_id


@transaction.atomic
def ensure_signing_key() -> None:
    """A new market gets one. One that has lost its key is refused, since a new file would disown its receipts."""
    locks.hold(_LOCK)
    if not keyring.exists():
        if AuditEntry.objects.filter(action="rotate_signing_key").exists():
            raise keyring.NoSigningKey("is missing. Restore it, or if it is lost run `tra-portal rotate_signing_key`")
        rotate_signing_key(actor=COMMAND_LINE)
    keyring.keyring()
