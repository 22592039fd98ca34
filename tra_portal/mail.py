"""Hands one message to the mail server, and works out what a refusal means."""

import re
from datetime import timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused, SMTPResponseException

from django.conf import settings
from django.core.mail import send_mail

RETRY = timedelta(minutes=5)
MAX_REPLY_LENGTH = 200
# RFC 3463's codes for a fault in the address or its mailbox. 5.1.7 and 5.1.8 are about the sender's.
_BAD_ADDRESS = re.compile(
    r"(?i)^5\.(1\.(?![78]\b)|2\.)|^5\.4\.1 recipient|no such user|user unknown|unknown user|mailbox unavailable"
)
_OUR_RIGHT_TO_SEND = re.compile(r"(?i)relay|authenticat|sender|send as|not verified")
_OUR_SETTINGS = re.compile(r"(?i)\b5\.\d+\.\d+|relay|auth|sender|tls|policy|block|spam|rcpthosts")


class Undeliverable(Exception):
    """The mail server has refused this address, or this message, for good."""


class Deferred(Exception):
    """The mail server has asked for the message to be sent again later."""


class Obstructed(Deferred):
    """The mail server cannot be reached, or refuses the portal itself. The message can go once that is mended."""


def send(address: str, *, subject: str, text: str, url: str) -> None:
    """Send one message to one address. Raises Undeliverable or Deferred, with the server's reply.

    A message to several addresses would count as sent if the server took any one of them.
    """
    subject_line = f"[TRA Portal] {' '.join(subject.split())}"
    try:
        send_mail(subject_line, f"{text}\n\n{settings.PUBLIC_URL}{url}\n", None, [address])
    except SMTPRecipientsRefused as fault:
        [(code, reply)] = fault.recipients.values()
        raise _error_for_reply(code, reply, is_final=_blames_address(_text_of(reply))) from fault
    except SMTPResponseException as fault:
        blames_message = isinstance(fault, SMTPDataError) and not _blames_us(_text_of(fault.smtp_error))
        raise _error_for_reply(fault.smtp_code, fault.smtp_error, is_final=blames_message) from fault
    except OSError as fault:
        raise Obstructed(str(fault)) from fault
    except ValueError as fault:
        error_class = Undeliverable if address in str(fault) or not address.isascii() else Obstructed
        raise error_class("its address, or TRA_MAIL_FROM, is not one that a mail server takes") from fault


def _error_for_reply(code: int, reply: bytes | str, *, is_final: bool) -> Exception:
    """Make the exception that a mail server's refusal calls for. `is_final` says that it blames address or message."""
    quoted_reply = f"{code} {_text_of(reply)}"
    if 400 <= code < 500 and not _blames_us(quoted_reply):
        return Deferred(quoted_reply)
    return Undeliverable(quoted_reply) if is_final and code >= 500 else Obstructed(quoted_reply)


def _blames_address(reply: str) -> bool:
    """Say whether a refusal is the fault of the address, and not of the portal's settings.

    Servers give "no such user" and "relay access denied" under the same code, so the words decide.
    """
    return bool(_BAD_ADDRESS.search(reply)) or not _OUR_SETTINGS.search(_without_addresses(reply))


def _blames_us(reply: str) -> bool:
    """Say whether a reply denies the portal's right to send at all, whatever the message."""
    return bool(_OUR_RIGHT_TO_SEND.search(_without_addresses(reply)))


def _without_addresses(reply: str) -> str:
    return re.sub(r"\S+@\S+", "", reply)


def _text_of(reply: bytes | str) -> str:
    """Give a server's reply as one short line that is safe to store."""
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return " ".join(text.replace("\x00", "").split())[:MAX_REPLY_LENGTH]
