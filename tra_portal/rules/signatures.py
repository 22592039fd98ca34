"""Ed25519 over canonical JSON. docs/security.md gives the format, so that others can check it without this code."""

import re
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

import orjson
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

Signed = dict[str, Any]
PublicKeys = Mapping[str, Ed25519PublicKey]  # By id.

_PUBLIC_PEM = re.compile(rb"-----BEGIN PUBLIC KEY-----[\sA-Za-z0-9+/=]{1,2000}-----END PUBLIC KEY-----")


def canonical(content: object) -> bytes:
    """RFC 8785, for content whose names are ASCII and whose numbers are whole. Raises TypeError if it is not JSON."""
    return orjson.dumps(content, option=orjson.OPT_SORT_KEYS)


def digest(document: Mapping[str, Any]) -> str:
    return sha256(canonical(document)).hexdigest()


def key_id(key: Ed25519PublicKey) -> str:
    return sha256(key.public_bytes_raw()).hexdigest()[:16]


def sign(content: Mapping[str, Any], key: Ed25519PrivateKey) -> Signed:
    named = {**content, "key_id": key_id(key.public_key())}
    return named | {"signature": key.sign(canonical(named)).hex()}


def signature_fault(document: Mapping[str, Any], keys: PublicKeys) -> str | None:
    signature, key = document.get("signature"), keys.get(str(document.get("key_id")))
    if not isinstance(signature, str) or not re.fullmatch("[0-9a-f]{128}", signature):
        return "it has no well-formed signature"
    if key is None:
        return "it is not signed by any of the keys given"
    try:
        key.verify(bytes.fromhex(signature), canonical({k: v for k, v in document.items() if k != "signature"}))
    except (InvalidSignature, TypeError):
        return "its content is not what was signed"
    return None


def public_keys(pem: bytes) -> dict[str, Ed25519PublicKey]:
    """Raises ValueError for a block that is no key."""
    loaded = map(serialization.load_pem_public_key, _PUBLIC_PEM.findall(pem))
    return {key_id(key): key for key in loaded if isinstance(key, Ed25519PublicKey)}


def public_pem(key: Ed25519PublicKey) -> bytes:
    return key.public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
