"""The locks on pages, those of hidden terms too."""

from django.utils import timezone

from packages_app.models import Lock
from packages_app.models.prepared import Prepared

_any = Prepared(lambda packages: Lock.objects.filter(package__among=packages).values_list("pk")[:1])


def live_locks(packages: list[int]) -> list[Lock]:
    """Give it `own_files`: a lock in one of a project's files holds in all."""
    if not _any(packages):
        return []
    live = Lock.objects.filter(package__in=packages, expires__gt=timezone.now())
    return list(live.select_related("holder").order_by("pk"))
