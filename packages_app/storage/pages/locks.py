"""The locks on pages, those of hidden terms too."""

from django.db.models import QuerySet
from django.utils import timezone

from packages_app.models import Lock, Package
from packages_app.models.prepared import Prepared

_any = Prepared(lambda package: Lock.objects.filter(package=package).values_list("pk")[:1])


def live_locks(package: Package) -> QuerySet[Lock]:
    if not _any(package.pk):
        return Lock.objects.none()
    return Lock.objects.filter(package=package.pk, expires__gt=timezone.now()).select_related("holder").order_by("pk")
