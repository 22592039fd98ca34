"""The session engine. Django finds its store by the class's name, which also salts what is stored."""

from datetime import datetime
from typing import Any

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from tra_portal.database.prepared import prepared


class SessionStore(db.SessionStore):
    """Django's sessions in the database, read with a prepared query, since every page and poll begins with one."""

    def load(self) -> dict[str, Any]:
        for (data,) in _unexpired(self.session_key, timezone.now()):
            return self.decode(data)
        self._session_key = None  # So that a key which the client chose is never saved.
        return {}

    def _validate_session_key(self, key: str | None) -> bool:
        """Say whether a cookie could be a key. One that holds a NUL would be an error in the database."""
        return bool(key and key.isalnum() and super()._validate_session_key(key))  # type: ignore[misc]


@prepared
def _unexpired(key: str, now: datetime) -> QuerySet[Session, tuple[str]]:
    return Session.objects.filter(session_key=key, expire_date__gt=now).values_list("session_data")
