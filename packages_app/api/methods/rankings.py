"""Rankings, conflicts and policies."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from django.conf import settings
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.rankings import conflict_resolve, policies, ranking_edit
from packages_app.api.registry import method
from packages_app.api.schemas import Changed, PackageName, changed
from packages_app.errors import CheckFailed, Invalid
from packages_app.jobs import waits
from packages_app.models import Job
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.rankings.rankings import iri_meant
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter
from packages_app.reasoning.rankings import conflicts
from packages_app.reasoning.rankings.policies import policies_of
from packages_app.reasoning.rankings.ranked import rankings_in
from reasoner import owl
from reasoner.syntax.manchester import render_text

AxiomName = Annotated[str, Meta(description="An axiom's IRI, or the axiom in Manchester or functional syntax.")]
Policy = Literal["local", "specific", "newer", "role", "trusted"]
JobId = Annotated[str | None, Meta(description="Set if the work isn't finished: ask again later.")]


class RankedAxiom(msgspec.Struct):
    """`iri` and `text` are null for an axiom that is hidden from the caller."""

    iri: str | None
    text: str | None
    package: str | None
    author: str | None = None
    stated: datetime | None = None


class Ranking(msgspec.Struct):
    package: str
    stronger_iri: str
    weaker_iri: str
    stronger: Annotated[RankedAxiom | None, Meta(description="Null if the axiom is gone.")]
    weaker: Annotated[RankedAxiom | None, Meta(description="Null if the axiom is gone.")]
    reason: str
    problem: Annotated[str | None, Meta(description="Why it is not in force.")]


class Rankings(msgspec.Struct):
    rankings: list[Ranking]


class Remedy(msgspec.Struct):
    stronger: str
    weaker: str
    specific: Annotated[bool, Meta(description="The stronger axiom is about a special case of the weaker.")]


class OpenConflict(msgspec.Struct):
    kind: Literal["inconsistent", "unsatisfiable", "unranked"]
    term: Annotated[str | None, Meta(description="The empty class, or the unranked exception, unless hidden.")]
    axioms: list[RankedAxiom]
    derived: Annotated[list[str], Meta(description="The first of the terms that it drags along.")]
    remedies: Annotated[list[Remedy], Meta(description="Rankings that resolve it, the most plausible first.")]


class OpenConflicts(msgspec.Struct):
    conflicts: list[OpenConflict]
    complete: bool
    gaps: list[str]
    job: JobId = None


class PolicyChoice(msgspec.Struct):
    order: list[str]
    trusted: list[str]
    automatic: bool


class PoliciesApplied(msgspec.Struct):
    changes: list[int]
    open: Annotated[int | None, Meta(description="How many conflicts no policy settled.")]
    job: JobId = None
    warnings: Annotated[list[str], Meta(description="What the checks said of the rankings.")] = []


@method("ranking.list")
def list_rankings(gate: Gate, package: PackageName) -> Rankings:
    """The rankings that hold in a package: its own, and those of its imports."""
    origin = gate.package(package)
    found = rankings_in(gate, origin)
    names = WikiNames(gate, origin).preload(line for each in found for line in each.lines)
    return Rankings(
        [
            Ranking(
                *(each.package.name, each.stronger_iri, each.weaker_iri),
                _axiom(each.stronger, names) if each.stronger else None,
                _axiom(each.weaker, names) if each.weaker else None,
                *(each.reason, each.fault),
            )
            for each in found
        ]
    )


@method("ranking.add", proposes=True)
def add(
    gate: Gate, package: PackageName, stronger: AxiomName, weaker: AxiomName, reason: str = "", force: bool = False
) -> Changed:
    """Ranks one axiom above another, in a package and its importers. Either may be an imported one."""
    within = gate.package(package)
    high, low = iri_meant(gate, within, stronger), iri_meant(gate, within, weaker)
    return changed(ranking_edit.rank(gate, within, high, low, reason, force))


@method("ranking.remove", proposes=True)
def remove(gate: Gate, package: PackageName, stronger: AxiomName, weaker: AxiomName, force: bool = False) -> Changed:
    """Removes a ranking that the package states. If that brings a conflict back, it takes `force`."""
    within = gate.package(package)
    high, low = iri_meant(gate, within, stronger), iri_meant(gate, within, weaker)
    return changed(ranking_edit.unrank(gate, within, high, low, force))


@method("conflict.list")
def list_conflicts(gate: Gate, package: PackageName | None = None, ontology: str | None = None) -> OpenConflicts:
    """The conflicts of a package or an ontology, root causes first, each with the rankings that resolve it."""
    if (package is None) == (ontology is None):
        raise Invalid("Give either a package or an ontology.")
    origin = gate.package(package) if package is not None else gate.ontology(ontology or "")
    survey = conflicts.current_survey(gate, origin)
    if survey is None:
        job = conflict_resolve.start_survey(gate, origin)
        if not _finished(job):
            return OpenConflicts([], False, ["The search for conflicts is still under way."], str(job.pk))
        survey = msgspec.convert(job.result, conflicts.Survey)
    found = conflicts.shown_conflicts(gate, origin, survey)
    names = WikiNames(gate, origin).preload(line for each in found for line in each.lines)
    gaps = [gap.reason for gap in ResultFilter(gate, origin).gaps(survey.gaps)] + [
        "The list was cut short."
    ] * survey.more
    return OpenConflicts([_conflict(each, names) for each in found], not gaps, gaps)


@method("policy.get")
def get_policies(gate: Gate, package: PackageName) -> PolicyChoice:
    """A package's policies in the order in which they are tried, and the packages that it trusts."""
    chosen = policies_of(gate, gate.package(package))
    return PolicyChoice(chosen.order, [each.name for each in chosen.trusted], chosen.automatic)


@method("policy.set", writes=True)
def set_policies(
    gate: Gate,
    package: PackageName,
    order: list[Policy],
    trusted: Annotated[tuple[str, ...], Meta(description="Names of packages, the most trusted first.")] = (),
    automatic: Annotated[bool, Meta(description="Apply them to each new conflict, in the caller's name.")] = False,
) -> PolicyChoice:
    """Chooses the policies that say which of two clashing axioms is the stronger. For managers."""
    policies.set_policies(gate, gate.package(package), order, [gate.package(name) for name in trusted], automatic)
    return get_policies(gate, package)


@method("policy.apply", writes=True)
def apply_policies(gate: Gate, package: PackageName) -> PoliciesApplied:
    """Applies a package's policies to its conflicts. Each ranking is a change of its own. For managers."""
    job = policies.start_settling(gate, gate.package(package))
    if not _finished(job):
        return PoliciesApplied([], None, str(job.pk))
    return msgspec.convert(job.result, PoliciesApplied)


def _finished(job: Job) -> bool:
    if not waits.wait_for(job, settings.WIKINT_QUESTION_SECONDS):
        return False
    job.refresh_from_db()
    if job.state != Job.State.DONE:
        raise CheckFailed(job.error or "The job was cancelled.")
    return True


def _axiom(stated: Stated | HiddenAxiom, names: WikiNames) -> RankedAxiom:
    if isinstance(stated, HiddenAxiom):
        return RankedAxiom(None, None, stated.package or None)
    assert isinstance(stated.line, owl.Axiom)
    return RankedAxiom(stated.iri, render_text(owl.without_annotations(stated.line), names), stated.package.name)


def _conflict(conflict: conflicts.ShownConflict, names: WikiNames) -> OpenConflict:
    axioms = [
        msgspec.structs.replace(_axiom(side.stated, names), author=side.author or None, stated=side.time)
        for side in conflict.sides
    ]
    has_term = conflict.empty or conflict.is_hidden
    return OpenConflict(
        "unranked" if conflict.unranked else "unsatisfiable" if has_term else "inconsistent",
        conflict.empty.iri if conflict.empty else None,
        axioms,
        [term.iri for term in conflict.derived],
        [Remedy(offer.stronger.iri, offer.weaker.iri, offer.specific) for offer in conflict.offers],
    )
