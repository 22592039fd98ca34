from collections.abc import Iterable
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from tra_portal.rules.signatures import PublicKeys, public_keys
from tra_portal.tables.files import read_file
from tra_portal.tables.grid import unreadable


def read_public_keys(paths: Iterable[Path]) -> PublicKeys:
    keys: dict[str, Ed25519PublicKey] = {}
    for path in paths:
        try:
            found = public_keys(read_file(path))
        except (ValueError, UnsupportedAlgorithm):
            found = {}
        if not found:
            raise unreadable(str(path), "holds no Ed25519 public key in PEM. The portal's is at /api/v1/signing-key/.")
        keys |= found
    return keys
