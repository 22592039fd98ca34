"""Making and checking the key that signs receipts and seals."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import transaction

from tra_portal.actors import COMMAND_LINE, Actor
from tra_portal.database import locks
from tra_portal.database.prepared import send_waiting
from tra_portal.fragments.audit import audit
from tra_portal.models import AuditEntry
from tra_portal.rules import signatures
from tra_portal.rules.roles import AUCTIONS
from tra_portal.rules.signatures import PublicKeys
from tra_portal.signing import keyring

_LOCK = "signing-key"
_SUMMARY_PREFIX = "Made the signing key "


@transaction.atomic
def rotate_signing_key(*, actor: Actor, also_trusted: PublicKeys | None = None) -> str:
    """Make a new signing key, and give its id. What earlier keys signed still verifies.

    `also_trusted` adds public keys to the earlier ones that are kept.
    """
    actor.must_be(AUCTIONS)
    locks.hold(_LOCK)
    if actor != COMMAND_LINE:
        keyring.keyring()  # Starting a new file disowns old receipts, so a button never does it.
    key = Ed25519PrivateKey.generate()
    audit(actor, "rotate_signing_key", f"{_SUMMARY_PREFIX}{signatures.key_id(key.public_key())}")
    send_waiting()  # No rollback brings the old key back, so the database has to take the entry first.
    return keyring.add_key(also_trusted or {}, key)


@transaction.atomic
def ensure_signing_key() -> None:
    """Make a new market's first signing key, or raise NoSigningKey if a market lacks its own latest one.

    Without that key it would disown the receipts that were signed with it.
    """
    locks.hold(_LOCK)
    last_rotation = AuditEntry.objects.filter(action="rotate_signing_key").order_by("pk").last()
    remedy = "Restore it, or if it is lost run `tra-portal rotate_signing_key`"
    if not keyring.exists():
        if last_rotation:
            raise keyring.NoSigningKey(f"is missing. {remedy}")
        rotate_signing_key(actor=COMMAND_LINE)
    public_keys = keyring.keyring().public
    if last_rotation and (key_id := last_rotation.summary.removeprefix(_SUMMARY_PREFIX)) not in public_keys:
        raise keyring.NoSigningKey(f"lacks this market's key, {key_id}, so it is an old copy or another's. {remedy}")
