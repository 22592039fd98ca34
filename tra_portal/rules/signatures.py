"""Ed25519 over canonical JSON. docs/security.md gives the format, so that others can check it without this code."""

import re
from collections.abc import Iterable, Mapping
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
    """Write content as the canonical JSON that is signed. Raises TypeError if it is not JSON.

    This is RFC 8785, for content whose names are ASCII and whose numbers are whole.
    """
    return orjson.dumps(content, option=orjson.OPT_SORT_KEYS)


def digest(document: Mapping[str, Any]) -> str:
    """Give the SHA-256 of a document's canonical JSON, in hex."""
    return sha256(canonical(document)).hexdigest()


def key_id(key: Ed25519PublicKey) -> str:
    """Give a public key's id: the first 16 hex digits of its SHA-256."""
    return sha256(key.public_bytes_raw()).hexdigest()[:16]


def sign(content: Mapping[str, Any], key: Ed25519PrivateKey) -> Signed:
    """Give the content with the key's id added, and a signature over both."""
    return sign_each([content], key)[0]


def sign_each(contents: Iterable[Mapping[str, Any]], key: Ed25519PrivateKey) -> list[Signed]:
    """Sign several documents, each by itself."""
    signer = key_id(key.public_key())
    documents = [{**content, "key_id": signer} for content in contents]
    return [document | {"signature": key.sign(canonical(document)).hex()} for document in documents]


def signature_fault(document: Mapping[str, Any], keys: PublicKeys) -> str | None:
    """Say what is wrong with a document's signature, or give None if one of the keys did sign it."""
    signature = document.get("signature")
    key = keys.get(str(document.get("key_id")))
    if not isinstance(signature, str) or not re.fullmatch("[0-9a-f]{128}", signature):
        return "it has no well-formed signature"
    if key is None:
        return "it is not signed by any of the keys given"
    try:
        content = {name: value for name, value in document.items() if name != "signature"}
        key.verify(bytes.fromhex(signature), canonical(content))
    except (InvalidSignature, TypeError):
        return "its content is not what was signed"
    return None


def public_keys(pem: bytes) -> dict[str, Ed25519PublicKey]:
    """Read the Ed25519 public keys in PEM text, by id. Raises ValueError for a block that is no key."""
    loaded = map(serialization.load_pem_public_key, _PUBLIC_PEM.findall(pem))
    return {key_id(key): key for key in loaded if isinstance(key, Ed25519PublicKey)}


def public_pem(key: Ed25519PublicKey) -> bytes:
    """Write a public key as a block of PEM."""
    return key.public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
