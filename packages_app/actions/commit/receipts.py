"""Request keys: a call that is sent again gets its first result, and has no second effect."""

from collections.abc import Callable
from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from packages_app.errors import Busy, EditConflict, Invalid, Refusal
from packages_app.jobs.periodic import Periodic
from packages_app.models import Receipt
from packages_app.storage.write_lock import write_lock
from reasoner.errors import InputError

KEPT_FOR = timedelta(days=7)
_LONGEST_CALL = timedelta(minutes=10)


def once(user: User, key: str, digest: str, call: Callable[[], str]) -> str:
    """`digest` stands for the method and its parameters, and `call` gives the result as JSON."""
    with write_lock():
        receipt, is_new = Receipt.objects.get_or_create(user=user, key=key, defaults={"digest": digest})
    if not is_new:
        return _repeated(receipt, digest)
    row = Receipt.objects.filter(pk=receipt.pk)
    try:
        result = call()
    except (Refusal, InputError):
        row.delete()
        raise
    except Exception:
        row.update(failed=True)
        raise
    row.update(result=result)
    return result


def _repeated(receipt: Receipt, digest: str) -> str:
    if receipt.digest != digest:
        raise Invalid("This request key was used for another call. Make a new key for each.")
    if receipt.result:
        return receipt.result
    if not receipt.failed and timezone.now() - receipt.started < _LONGEST_CALL:
        raise Busy("The first call with this key is still under way. Try again in a moment.", 1)
    raise EditConflict("The first call with this key was cut short, and may have had its effect. See change.list.")


def clear_old_receipts() -> None:
    Receipt.objects.filter(started__lt=timezone.now() - KEPT_FOR).delete()


CLEAR_OLD_RECEIPTS = Periodic(3600, clear_old_receipts)
