"""Django's sessions in the database, written so that a login doesn't wait for a save."""

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError
from django.contrib.sessions.models import Session
from django.utils import timezone

from packages_app.jobs.periodic import Periodic
from packages_app.storage import deferred_rows


class SessionStore(db.SessionStore):
    """Its name is part of each session's signature."""

    def _get_session_from_db(self) -> Session | None:
        session = deferred_rows.find(Session, self.session_key)
        if session and session.expire_date > timezone.now():
            return session
        self._session_key = None
        return None

    def save(self, must_create: bool = False) -> None:
        if self.session_key is None:
            self.create()
            return
        session = self.create_model_instance(self._get_session(no_load=must_create))  # type: ignore[attr-defined]
        if must_create:
            deferred_rows.create(session)
        elif not deferred_rows.update(session, session_data=session.session_data, expire_date=session.expire_date):
            raise UpdateError

    def delete(self, session_key: str | None = None) -> None:
        if key := session_key or self.session_key:
            deferred_rows.delete(Session, key)


def end_sessions(user: User) -> None:
    deferred = [deferred_rows.find(Session, key) for key in deferred_rows.waiting_keys(Session)]
    for session in [*filter(None, deferred), *Session.objects.filter(expire_date__gt=timezone.now())]:
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            deferred_rows.delete(Session, session.pk)


CLEAR_EXPIRED_SESSIONS = Periodic(3600, SessionStore.clear_expired)
