"""Which forms have been sent. The primary key decides which of two requests at the same moment is the first."""

from datetime import timedelta

from django.utils import timezone

from packages_app.jobs.periodic import Periodic
from packages_app.models import FormReceipt
from packages_app.storage.write_lock import write_lock

# After this long, a request that hasn't ended is taken to have died with its process.
LONGEST_REQUEST = timedelta(minutes=10)
KEPT_FOR = timedelta(days=7)


def earlier_or_begin(key: str, page: str) -> FormReceipt.State | None:
    """How an earlier request with this key stands. If there is none, the caller's is now under way."""
    receipt = FormReceipt.objects.filter(pk=key, expires__gt=timezone.now()).first()
    if receipt is None:
        with write_lock():
            now = timezone.now()
            FormReceipt.objects.filter(pk=key, expires__lte=now).delete()
            receipt, is_new = FormReceipt.objects.get_or_create(
                pk=key, defaults={"page": page, "expires": now + KEPT_FOR}
            )
        if is_new:
            return None
    if receipt.state == FormReceipt.State.UNDER_WAY and timezone.now() - receipt.started > LONGEST_REQUEST:
        return FormReceipt.State.FAILED
    return FormReceipt.State(receipt.state)


def finish(key: str, page: str, state: FormReceipt.State, kept_for: timedelta) -> None:
    """What was sent from the page before is forgotten: going back to it after something else is on purpose."""
    with write_lock():
        FormReceipt.objects.filter(page=page, state=FormReceipt.State.DONE).delete()
        FormReceipt.objects.filter(pk=key).update(state=state, expires=timezone.now() + kept_for)


def withdraw(key: str) -> None:
    with write_lock():
        FormReceipt.objects.filter(pk=key).delete()


def clear_old_form_receipts() -> None:
    FormReceipt.objects.filter(expires__lt=timezone.now()).delete()


CLEAR_OLD_FORM_RECEIPTS = Periodic(3600, clear_old_form_receipts)
