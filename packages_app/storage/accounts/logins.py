"""What a login notes besides its session. Django and allauth have no hooks for that, so their code is replaced."""

import time

from allauth.core.internal.cryptokit import compare_user_code, normalize_user_code
from allauth.mfa import app_settings
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in
from django.utils import timezone

from packages_app.storage import deferred_rows

_mark_in_cache, _use_up = TOTP._mark_code_used, RecoveryCodes.validate_code


def install() -> None:
    user_logged_in.disconnect(dispatch_uid="update_last_login")
    user_logged_in.connect(_note_login)
    Authenticator.record_usage, TOTP._mark_code_used = _note_use, _mark_code_used
    RecoveryCodes.validate_code = _use_recovery_code


def _note_login(user: User, **_: object) -> None:
    deferred_rows.update(user, last_login=timezone.now())


def _note_use(authenticator: Authenticator) -> None:
    deferred_rows.update(authenticator, last_used_at=timezone.now())


def _use_recovery_code(codes: RecoveryCodes, code: str) -> bool:
    """An app's code is tried as one of these too, and shouldn't begin a transaction."""
    is_unused = any(compare_user_code(actual=code, expected=each) for each in codes.get_unused_codes())
    return is_unused and bool(_use_up(codes, code))


def _mark_code_used(totp: TOTP, code: str) -> bool:
    """False if it has been used. The cache decides between two tries at once, but it may forget."""
    app, code, now = deferred_rows.find(Authenticator, totp.instance.pk), normalize_user_code(code), time.time()
    if app is None:
        return False
    used = {each: until for each, until in app.data.get("used", {}).items() if until > now}
    if code in used or not _mark_in_cache(totp, code):
        return False
    used[code] = now + app_settings.TOTP_PERIOD * (2 * app_settings.TOTP_TOLERANCE + 1)
    return deferred_rows.update(totp.instance, data=app.data | {"used": used})
