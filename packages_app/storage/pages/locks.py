"""The locks on pages, those of hidden terms too."""

from django.db.models import QuerySet
from django.utils import timezone

from packages_app.models import Lock, Package


def live_locks(package: Package) -> QuerySet[Lock]:
    return Lock.objects.filter(package=package.pk, expires__gt=timezone.now()).select_related("holder").order_by("pk")
