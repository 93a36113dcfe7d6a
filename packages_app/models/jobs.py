"""Work for the workers, and the inferences that it leaves. Results are stored whole and filtered when read."""

import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from packages_app.models.packages import Ontology, Package
from packages_app.models.people import Token


class Job(models.Model):
    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    UNFINISHED = (State.QUEUED, State.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    kind = models.CharField(max_length=30)
    queue = models.CharField(max_length=30)
    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    ontology = models.ForeignKey(Ontology, models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    token = models.ForeignKey(Token, models.CASCADE, null=True, related_name="+")
    parameters = models.JSONField(default=dict)
    # The job of which this one is a shard.
    whole = models.ForeignKey("self", models.CASCADE, null=True, related_name="shards")
    # Equal for jobs that would have the same result; "" for one that has effects of its own.
    digest = models.CharField(max_length=32, default="", db_index=True)
    # The last change to the logic in reach when it was asked for.
    seen = models.BigIntegerField(default=0)
    # Somebody else's equal job, whose result this one waits for.
    follows = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    # Started by the site itself.
    automatic = models.BooleanField(default=False)
    # Whose share of the workers it uses; see `jobs.parties`.
    party = models.CharField(max_length=40, default="", db_default="")
    # Somebody besides its starter has asked for it.
    joined = models.BooleanField(default=False, db_default=False)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.SmallIntegerField(default=0)
    # How many of them don't count, since the site was restarted.
    excused = models.SmallIntegerField(default=0, db_default=0)
    # The worker one of whose processes it holds, as a cancelled job may for a while, and how many that worker has.
    pool = models.CharField(max_length=100, default="", db_default="", db_index=True)
    pool_size = models.SmallIntegerField(default=0, db_default=0)
    stage = models.CharField(max_length=100, default="")
    # A share and not a count, since a count would tell how much is hidden. None: the size of the stage is unknown.
    percent = models.SmallIntegerField(null=True)
    created = models.DateTimeField(default=timezone.now)
    started = models.DateTimeField(null=True)
    # The end of its lease. None: it waits for its shards.
    due = models.DateTimeField(null=True)
    finished = models.DateTimeField(null=True)

    # The change as of which the pages were read.
    at = models.BigIntegerField(null=True)
    result = models.JSONField(null=True)
    error = models.TextField(default="")
    # It failed because what was asked isn't allowed or doesn't pass a check, and not through a fault or a limit.
    refused = models.BooleanField(default=False, db_default=False)

    class Meta:
        indexes = [models.Index(fields=["party", "started"], name="jobs_by_party")]


class Classification(models.Model):
    """What follows from a package, or from an ontology, as of change `at`. It counts once it is `ready`.

    After an edit, `at` and the rows of the affected terms change in one transaction.
    """

    package = models.ForeignKey(Package, models.CASCADE, null=True, related_name="+")
    ontology = models.ForeignKey(Ontology, models.CASCADE, null=True, related_name="+")
    at = models.BigIntegerField()
    package_ids = models.JSONField(default=list)
    ready = models.BooleanField(default=False)
    time = models.DateTimeField(default=timezone.now)
    consistent = models.BooleanField()
    gaps = models.JSONField(default=list)


class Inference(models.Model):
    """`term` stands in a relation to `other`."""

    class Relation(models.IntegerChoices):
        PARENT = 1
        EQUIVALENT = 2
        TYPE = 3
        # `other` is a root cause; it is the term itself for a root, and "" if causes weren't found.
        UNSATISFIABLE = 4
        # With ranked axioms: a nearest class of the individual, or of the class's typical member. These don't chain.
        BY_DEFAULT = 5
        # `other` is a weaker axiom that fails for the term, as a `Source` in JSON. `other_key` is that of its line.
        OVERRIDDEN = 6
        # The class or individual is an unranked exception. `other` is "".
        UNRANKED = 7

    classification = models.ForeignKey(
        Classification, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False
    )
    relation = models.SmallIntegerField(choices=Relation)
    kind = models.SmallIntegerField()
    key = models.BigIntegerField()
    term = models.TextField()
    other_key = models.BigIntegerField()
    other = models.TextField()

    class Meta:
        indexes = [
            models.Index(fields=["classification", "relation", "key"], name="inferences_upward"),
            models.Index(fields=["classification", "relation", "other_key"], name="inferences_downward"),
        ]


class InferenceStep(models.Model):
    """A package's classification went from its state after change `after` to that after change `at`."""

    class Outcome(models.TextChoices):
        COMPARED = "compared"
        FIRST = "first"
        # It became inconsistent, stayed so, or ceased to be.
        BROKEN = "broken"
        STILL_BROKEN = "still broken"
        MENDED = "mended"
        # One of the two classifications ended at a limit.
        STOPPED = "stopped"

    package = models.ForeignKey(Package, models.CASCADE, related_name="+", db_index=False)
    after = models.BigIntegerField()
    at = models.BigIntegerField()
    # The numbers of the changes between the two that altered logical axioms, in order.
    changes = models.JSONField(default=list)
    outcome = models.CharField(max_length=12, choices=Outcome)
    # Neither classification had a gap.
    complete = models.BooleanField(default=True)
    # More came and went than was kept.
    cut = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["package", "at"], name="steps_of_a_package")]


class InferenceChange(models.Model):
    """That `term` stands in a relation to `other` came to follow in a step, or ceased to."""

    step = models.ForeignKey(InferenceStep, models.CASCADE, related_name="+")
    came = models.BooleanField()
    relation = models.SmallIntegerField(choices=Inference.Relation)
    kind = models.SmallIntegerField()
    key = models.BigIntegerField(db_index=True)
    term = models.TextField()
    other = models.TextField()
    # The protected and private classes between the two. Whoever can see one of those needn't be told this.
    between = models.JSONField(default=list)


class InferredFact(models.Model):
    """One of the facts that a job found. There may be too many for the job's `result`."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="+", db_index=False)
    position = models.IntegerField()
    # The assertion in functional syntax, and the IRIs that it names, one a line.
    line = models.TextField()
    terms = models.TextField()
    by_default = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "position"], name="facts_in_order")]
