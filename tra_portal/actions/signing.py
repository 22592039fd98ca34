from django.db import transaction

from tra_portal.actors import COMMAND_LINE, Actor
from tra_portal.database import locks
from tra_portal.fragments.audit import audit
from tra_portal.models import AuditEntry
from tra_portal.rules.roles import AUCTIONS
from tra_portal.rules.signatures import PublicKeys
from tra_portal.signing import keyring

_LOCK = "signing-key"
_MADE = "Made the signing key "


@transaction.atomic
def rotate_signing_key(*, actor: Actor, also_trusted: PublicKeys | None = None) -> str:
    """What earlier keys signed still verifies. Gives the new key's id."""
    actor.must_be(AUCTIONS)
    locks.hold(_LOCK)
    if actor != COMMAND_LINE:
        keyring.keyring()  # Starting a new file disowns old receipts, so a button never does it.
    key_id = keyring.add_key(also_trusted or {})
    audit(actor, "rotate_signing_key", f"{_MADE}{key_id}")
    return key_id


@transaction.atomic
def ensure_signing_key() -> None:
    """A new market gets one. Any other needs its own latest key, or it would disown the receipts signed with that."""
    locks.hold(_LOCK)
    made = AuditEntry.objects.filter(action="rotate_signing_key").order_by("pk").last()
    remedy = "Restore it, or if it is lost run `tra-portal rotate_signing_key`"
    if not keyring.exists():
        if made:
            raise keyring.NoSigningKey(f"is missing. {remedy}")
        rotate_signing_key(actor=COMMAND_LINE)
    known = keyring.keyring().public
    if made and (key_id := made.summary.removeprefix(_MADE)) not in known:
        raise keyring.NoSigningKey(f"lacks this market's key, {key_id}, so it is an old copy or another's. {remedy}")
