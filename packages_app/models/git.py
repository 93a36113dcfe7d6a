"""Linked git repositories. These rows are the whole truth: the clone on the disk is only a cache."""

import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.changes import Change
from packages_app.models.curation import Topic
from packages_app.models.files import Release
from packages_app.models.packages import Package


class Repository(models.Model):
    """A branch and a file that a package, with the imports that lie beside that file, is kept in step with."""

    class State(models.TextChoices):
        NEW = "new", "Not synced yet"
        IN_STEP = "in_step", "In step"
        CLASH = "clash", "Paused at a clash"
        APPROVAL = "approval", "Waiting for approval"
        LOCKED = "locked", "Waiting for a lock"
        REFUSED = "refused", "A commit can't be taken in"
        UNREADABLE = "unreadable", "The file can't be read"
        REWRITTEN = "rewritten", "The branch was rewritten"
        REJECTED = "rejected", "The push was rejected"
        UNREACHABLE = "unreachable", "The repository can't be reached"
        FAILED = "failed", "The sync failed"

    class Host(models.TextChoices):
        GITHUB = "github", "GitHub"
        GITLAB = "gitlab", "GitLab"
        GITEA = "gitea", "Gitea"

    # Names its page, its webhook and its clone.
    key = models.UUIDField(default=uuid.uuid4, unique=True)
    # None until the first sync has made the ontology `name`, for these `readers`.
    package = models.OneToOneField(Package, models.CASCADE, null=True, related_name="+")
    name = models.CharField(max_length=100, default="")
    readers = models.CharField(max_length=10, default="")
    # Commits come in with this person's rights; with None, with those of the command line.
    manager = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    address = models.TextField()
    # "" until the repository has told its default.
    branch = models.TextField()
    path = models.TextField()
    # Set for a protected branch, which is reached only through this host's pull requests.
    host = models.CharField(max_length=10, choices=Host, default="")
    api = models.TextField(default="")
    token = models.TextField(default="")
    private_key = models.TextField(default="")
    public_key = models.TextField(default="")
    # What the SSH server showed when it was first reached, as in `known_hosts`.
    host_keys = models.TextField(default="")
    webhook_secret = models.TextField(default="")
    # The IRIs of the hidden terms that may be sent, and of those that were kept back.
    agreed = models.JSONField(default=list)
    kept_back = models.JSONField(default=list)
    # How many earlier commits a new ontology gets as its history.
    history = models.IntegerField(default=0)
    created = models.DateTimeField(default=timezone.now)

    # Counts the writes to this row, so that of two syncs at once only one goes on.
    writes = models.BigIntegerField(default=0)
    # The last commit that the wiki has taken in or made.
    commit = models.CharField(max_length=64, default="")
    # The branch needn't follow from that commit, and is taken in as one change: at first, and after it was rewritten.
    starts_anew = models.BooleanField(default=True)
    # Commits of merged branches that were taken in since.
    side_commits = models.JSONField(default=list)
    # The last change that the branch has.
    sent = models.BigIntegerField(default=0)
    # By commit, what holds if a push turns out to have arrived.
    pushes = models.JSONField(default=dict)

    state = models.CharField(max_length=12, choices=State, default=State.NEW)
    detail = models.TextField(default="")
    notes = models.JSONField(default=list)
    # What the sync is paused at, and what a manager has decided about it.
    stop = models.JSONField(null=True)
    decision = models.JSONField(null=True)
    # When the last sync ended, and the newest change that it knew of.
    tried = models.DateTimeField(null=True)
    looked = models.BigIntegerField(default=0)


class RepositoryFile(models.Model):
    """What a package's file says at the repository's `commit`: the pages as of change `at`, but for `differences`."""

    repository = models.ForeignKey(Repository, models.CASCADE, related_name="files")
    package = models.ForeignKey(Package, models.CASCADE, related_name="+")
    path = models.TextField()
    format = models.CharField(max_length=20)
    # The address that relative IRIs in it are read against.
    base = models.TextField(default="")
    at = models.BigIntegerField()
    differences = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["repository", "package"], name="one_file_a_package")]


class IncomingCommit(models.Model):
    """The commit that a change came from. Anybody can write any name into a commit, so its author is no account."""

    change = models.OneToOneField(Change, models.CASCADE, primary_key=True, related_name="commit")
    repository = models.ForeignKey(Repository, models.SET_NULL, null=True, related_name="+")
    id = models.CharField(max_length=64)
    # "" if the change stands for many people's commits.
    author = models.CharField(max_length=200)


class PullRequest(models.Model):
    """For a proposal, or without one for the changes that were saved in the wiki. `number` is None until it is made."""

    class State(models.TextChoices):
        OPEN = "open"
        MERGED = "merged"
        TAKEN_IN = "taken_in"
        CLOSED = "closed"

    repository = models.ForeignKey(Repository, models.CASCADE, related_name="pulls")
    proposal = models.ForeignKey(Topic, models.CASCADE, null=True, related_name="+")
    branch = models.TextField()
    number = models.BigIntegerField(null=True)
    url = models.TextField(default="")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    # The last commit that Wikint made for it, and for each of those the proposal's revision or the last change in it.
    tip = models.CharField(max_length=64, default="")
    tips = models.JSONField(default=dict)
    # The revision or change in `tip`, or in what was merged; and the commit that merged it.
    holds = models.BigIntegerField(default=0)
    merged_as = models.CharField(max_length=64, default="")
    # For each file, the digests of the lines that its commits add, and of those that they remove.
    edits = models.JSONField(default=dict)
    # A digest of what the host was last told.
    told = models.CharField(max_length=64, default="")


class ReleaseTag(models.Model):
    """A release whose files are to be committed and tagged."""

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting for the sync"
        IN_REVIEW = "in_review", "Waiting for its pull request"
        TAGGED = "tagged", "Tagged"
        REFUSED = "refused", "Not tagged"

    repository = models.ForeignKey(Repository, models.CASCADE, related_name="tags")
    release = models.ForeignKey(Release, models.CASCADE, related_name="+")
    name = models.TextField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    detail = models.TextField(default="")
    # The commit whose edit files say what was released, if one is known.
    source = models.CharField(max_length=64, default="")
    # The commit to tag, and the one that brings it to the branch. Both are stored before they are pushed.
    commit = models.CharField(max_length=64, default="")
    tip = models.CharField(max_length=64, default="")
    # Of the pull request, for a protected branch.
    number = models.BigIntegerField(null=True)
    url = models.TextField(default="")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["repository", "release"], name="one_tag_a_release")]
