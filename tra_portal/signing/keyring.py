"""The signing key, in a file and never in the database: one private key, then the public keys of earlier ones."""

from dataclasses import dataclass
from functools import lru_cache
from io import FileIO
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings

from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.signatures import PublicKeys, key_id, public_keys, public_pem
from tra_portal.runner.private_files import writing_private


class NoSigningKey(Refusal):
    """Refused because the file of signing keys is missing, unusable, or not this market's."""

    status = 503

    def __init__(self, cause: str) -> None:
        super().__init__(Problem("no_signing_key", f"The file of signing keys (TRA_SIGNING_KEYS) {cause}."))


@dataclass(frozen=True, slots=True)
class Keyring:
    """The private key that signs now, and every public key that a signature may be checked against."""

    private: Ed25519PrivateKey
    public: PublicKeys  # The current one first.

    @property
    def pem(self) -> bytes:
        """The public keys as PEM, the current one first. It never holds the private key."""
        return b"".join(map(public_pem, self.public.values()))


def keyring() -> Keyring:
    """Read the signing keys from their file. This is done at each use, so every process follows a rotation at once."""
    try:
        with FileIO(settings.SIGNING_KEYS) as file:
            return parse(file.read())
    except OSError as fault:
        raise NoSigningKey(f"cannot be read: {fault.strerror}") from fault


def exists() -> bool:
    """Say whether there is a file of signing keys, sound or not."""
    return Path(settings.SIGNING_KEYS).exists()


def add_key(also_trusted: PublicKeys, key: Ed25519PrivateKey | None = None) -> str:
    """Put a new private key in the file, keep the earlier public keys and `also_trusted`, and give the new id.

    The private key that it replaces is gone for good.
    """
    key = key or Ed25519PrivateKey.generate()
    earlier = {**(keyring().public if exists() else {}), **also_trusted}
    private = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    install(private + b"".join(map(public_pem, earlier.values())))
    return key_id(key.public_key())


def install(pem: bytes) -> None:
    """Write the file of signing keys, replacing any that is there, for its owner alone to read."""
    try:
        with writing_private(Path(settings.SIGNING_KEYS)) as file:
            file.write(pem)
    except OSError as fault:
        raise NoSigningKey(f"cannot be written: {fault.strerror}") from fault


@lru_cache(maxsize=1)
def parse(pem: bytes) -> Keyring:
    """Turn the content of a file of signing keys into a Keyring, or raise NoSigningKey."""
    try:
        private = serialization.load_pem_private_key(pem, None)
        earlier = public_keys(pem)
    except (ValueError, TypeError) as fault:
        raise NoSigningKey("is damaged") from fault
    if not isinstance(private, Ed25519PrivateKey):
        raise NoSigningKey("does not hold an Ed25519 key")
    return Keyring(private, {key_id(private.public_key()): private.public_key(), **earlier})
