"""Makes the URLs of outside servers safe to hand to their libraries."""

import re
from urllib.parse import parse_qs, urlsplit

_WITH_PASSWORD = re.compile(r"(?P<start>[\w+]+://[^:/?#\[]*:)(?P<password>.*)(?P<end>@[^@]*)")
_OPTION_WITH_AT_SIGN = re.compile(r"[\w+]+://(?:[^/?@]*@[^/?@]*|[^/?@]*:\d+)(?:/[^?@]*)?\?\w+=.*@")


def with_password_escaped(url: str) -> str:
    """Percent-encode whatever would end a URL's password early. A parser would quote the first part in its error."""
    parts = _WITH_PASSWORD.fullmatch(url)
    if parts is None or _OPTION_WITH_AT_SIGN.match(url):
        return url
    password = re.sub(r"[/?#@\[\] ]|%(?![0-9A-Fa-f]{2})", lambda sign: f"%{ord(sign[0]):02X}", parts["password"])
    return f"{parts['start']}{password}{parts['end']}"


def broker_url(redis_url: str) -> str:
    """Spell a Redis URL as Celery needs it. Unless told to, Celery checks no server's certificate."""
    if not redis_url.startswith("rediss://"):
        return redis_url.replace("unix://", "redis+socket://")
    query = urlsplit(redis_url).query
    if "ssl_cert_reqs" in parse_qs(query):
        return redis_url
    return f"{redis_url.rstrip('?')}{'&' if query else '?'}ssl_cert_reqs=required"
