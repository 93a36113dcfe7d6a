"""Those among whom the workers are shared: each member, each visitor's address, and the site itself."""

from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.crypto import salted_hmac

from packages_app.access.gate import Gate
from packages_app.errors import Busy, Forbidden
from packages_app.models import Job
from packages_app.models.programs import Agent

SITE = "site"
VISITOR = "visitor "
OF_VISITORS = Q(party__startswith=VISITOR)

MAX_UNFINISHED = 50
MAX_OF_A_VISITOR = 20
MAX_OF_ALL_VISITORS = 200
# How far back a party's use of the workers counts.
RECENTLY = timedelta(minutes=10)


def party_of(gate: Gate) -> str:
    """An agent counts as its owner, who would otherwise get a share for each."""
    if gate.viewer.system:
        return SITE
    if gate.user is None:
        return VISITOR + salted_hmac("wikint.jobs", gate.viewer.network, algorithm="sha256").hexdigest()[:16]
    owner = gate.viewer.token and Agent.objects.filter(user=gate.user).values_list("owner", flat=True).first()
    return f"member {owner or gate.user.pk}"


def is_visitor(party: str) -> bool:
    return party.startswith(VISITOR)


def check_quota(gate: Gate, party: str) -> None:
    """Refuses a further job."""
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED, whole=None)
    if not is_visitor(party):
        if gate.user and unfinished.filter(user=gate.user, automatic=False).count() >= MAX_UNFINISHED:
            raise Forbidden(f"{MAX_UNFINISHED} of your jobs are waiting. Let some finish, or cancel them.")
    elif unfinished.filter(party=party).count() >= MAX_OF_A_VISITOR:
        raise Busy(f"{MAX_OF_A_VISITOR} jobs from your address are waiting. Let some finish, or log in.", 10)
    elif unfinished.filter(OF_VISITORS).count() >= MAX_OF_ALL_VISITORS:
        raise Busy("The workers have too many jobs from visitors. Try again in a minute, or log in.", 60)
    elif unfinished.exclude(party=party).exists() and _seconds_used(party) > settings.WIKINT_VISITOR_JOB_SECONDS:
        raise Busy(
            f"Jobs from your address have had over {settings.WIKINT_VISITOR_JOB_SECONDS} s of the workers' time in "
            "the last ten minutes, and others need them. Try again later, or log in.",
            60,
        )


def _seconds_used(party: str) -> float:
    now = timezone.now()
    since = now - RECENTLY
    jobs = Job.objects.filter(Q(finished=None) | Q(finished__gt=since), party=party, whole=None)
    spans = jobs.values_list("started", "finished")
    return sum(((end or now) - max(start, since)).total_seconds() for start, end in spans if start)
