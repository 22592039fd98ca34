from collections.abc import Iterable
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from tra_portal.rules.signatures import PublicKeys, public_keys
from tra_portal.tables.files import read_file
from tra_portal.tables.grid import unreadable


def read_public_keys(paths: Iterable[Path]) -> PublicKeys:
    """Read the public keys in some PEM files, by id. Refuses a file that holds none."""
    keys: dict[str, Ed25519PublicKey] = {}
    for path in paths:
        try:
            file_keys = public_keys(read_file(path))
        except (ValueError, UnsupportedAlgorithm):
            file_keys = {}
        if not file_keys:
            raise unreadable(str(path), "holds no Ed25519 public key in PEM. The portal's is at /api/v1/signing-key/.")
        keys |= file_keys
    return keys
