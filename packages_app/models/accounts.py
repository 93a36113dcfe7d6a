"""How people get accounts, and the count of attempts that throttles them."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.packages import Package
from packages_app.models.people import Role


class Admission(models.Model):
    """The site's rule for who may get an account. It has one row, or none while the default holds."""

    class Rule(models.TextChoices):
        ADMINS = "admins", "Those whom an admin invites"
        MANAGERS = "managers", "Those whom an admin or the manager of a package invites"
        OPEN = "open", "Anyone may sign up"

    rule = models.CharField(max_length=10, choices=Rule, default=Rule.MANAGERS)


class Invitation(models.Model):
    """A link that can be used once, for an account and perhaps a role. The row goes when it is used or withdrawn."""

    digest = models.CharField(max_length=64, unique=True)
    inviter = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    email = models.CharField(max_length=254, default="")
    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    role = models.SmallIntegerField(choices=Role, null=True)
    expires = models.DateTimeField()


class Attempt(models.Model):
    """One try at something that is throttled. `key` is a hash, since people type passwords into the name's field."""

    key = models.CharField(max_length=64, db_index=True)
    # The account that the try was for, hashed likewise, so that a new password can wipe its slate.
    account = models.CharField(max_length=64, default="")
    expires = models.DateTimeField(default=timezone.now, db_index=True)


class Orcid(models.Model):
    """A person's ORCID iD, as they gave it. Nothing has verified that it is theirs."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    digits = models.CharField(max_length=19, unique=True)
