"""Roles, tokens, locks, and the record of changes to them. Users and groups are Django's; an admin is a superuser."""

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import models
from django.db.models import Q
from django.utils import timezone

from packages_app.models.packages import Package


class Role(models.IntegerChoices):
    """Each role may do all that the lower ones may."""

    READER = 1
    CONTRIBUTOR = 2
    EDITOR = 3
    MANAGER = 4


class Membership(models.Model):
    """The role of a user, or of a group, in a package and in those nested in it."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="memberships")
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="memberships")
    role = models.SmallIntegerField(choices=Role)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["package", "user"], name="one_role_a_user"),
            models.UniqueConstraint(fields=["package", "group"], name="one_role_a_group"),
            models.CheckConstraint(
                condition=Q(user__isnull=True, group__isnull=False) | Q(user__isnull=False, group__isnull=True),
                name="user_or_group",
            ),
        ]


class Token(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, default="")
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    # None for no limit. Outside these packages and those nested in them, the token is a visitor.
    package_ids = models.JSONField(null=True)
    created = models.DateTimeField(default=timezone.now)
    last_used = models.DateTimeField(null=True)
    revoked = models.DateTimeField(null=True)


class Lock(models.Model):
    """A lease on a page or, with `branch`, on a class and all below it. It counts until `expires`."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    key = models.BigIntegerField()
    iri = models.TextField()
    branch = models.BooleanField()
    holder = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    expires = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["package", "key", "branch"], name="one_lock_a_page")]


class Record(models.Model):
    """Who changed a role, a visibility, a lock or a setting, and when.

    `detail` never names a term: that goes in `term`, which the gate can judge.
    """

    time = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    action = models.CharField(max_length=40)
    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    term = models.TextField(default="")
    detail = models.TextField(default="")
