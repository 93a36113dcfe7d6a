"""How people get accounts and log in. Their links to providers and their second factors are in allauth's tables."""

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import models

from packages_app.models.packages import Package
from packages_app.models.people import Role


class Admission(models.Model):
    """The site's rules for who may get an account, and use a password. It has one row, or none for the defaults."""

    class Rule(models.TextChoices):
        ADMINS = "admins", "Those whom an admin invites"
        MANAGERS = "managers", "Those whom an admin or the manager of a package invites"
        OPEN = "open", "Anyone may sign up"

    class Passwords(models.TextChoices):
        EVERYBODY = "everybody", "Everybody"
        ADMINS = "admins", "Only admins"
        NOBODY = "nobody", "Nobody"

    rule = models.CharField(max_length=10, choices=Rule, default=Rule.MANAGERS)
    passwords = models.CharField(max_length=10, choices=Passwords, default=Passwords.EVERYBODY)


class Invitation(models.Model):
    """A link that can be used once, for an account and perhaps a role. The row goes when it is used or withdrawn."""

    digest = models.CharField(max_length=64, unique=True)
    inviter = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    email = models.CharField(max_length=254, default="")
    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    role = models.SmallIntegerField(choices=Role, null=True)
    expires = models.DateTimeField()


class LoginProvider(models.Model):
    """Another host at which people log in. allauth's `SocialAccount.provider` holds its slug."""

    class Protocol(models.TextChoices):
        OIDC = "oidc", "OpenID Connect"
        ORCID = "orcid", "ORCID"
        GITHUB = "github", "GitHub"

    class Joining(models.TextChoices):
        INVITED = "invited", "Those who are invited"
        DOMAINS = "domains", "Those with a verified address in its domains"
        GROUPS = "groups", "Those in a group that is mapped"
        ANYONE = "anyone", "Anyone who can log in there"

    slug = models.CharField(max_length=40, unique=True)
    kind = models.CharField(max_length=10, choices=Protocol)
    name = models.CharField(max_length=40)
    address = models.TextField()
    client_id = models.CharField(max_length=191)
    secret = models.TextField()
    joining = models.CharField(max_length=10, choices=Joining, default=Joining.INVITED)
    # These two are lists, with spaces between.
    domains = models.TextField(default="")
    scopes = models.TextField(default="")
    groups_claim = models.TextField(default="groups")
    # How long after a person's last login through it the groups that it gave last. 0 is for ever.
    group_days = models.SmallIntegerField(default=30)
    enabled = models.BooleanField(default=True)


class GroupMapping(models.Model):
    """Those whom the provider has in its group `theirs` are in `group`."""

    provider = models.ForeignKey(LoginProvider, models.CASCADE, related_name="+")
    theirs = models.CharField(max_length=255)
    group = models.ForeignKey(Group, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["provider", "theirs", "group"], name="one_group_mapping")]


class GivenGroup(models.Model):
    """The user is in the group on the provider's word, and so leaves it when the provider drops them."""

    provider = models.ForeignKey(LoginProvider, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    group = models.ForeignKey(Group, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["provider", "user", "group"], name="one_given_group")]


class Orcid(models.Model):
    """A person's ORCID iD. Unless their account is linked to ORCID, nothing has verified that it is theirs."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    digits = models.CharField(max_length=19, unique=True)
