"""Setting a package's conventions."""

import re
from collections.abc import Sequence
from itertools import pairwise

from django.contrib.auth.models import User
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit import indexes
from packages_app.actions.commit.checks import require_usable
from packages_app.actions.commit.transactions import check_absolute, check_iri, record, writing
from packages_app.actions.git.sync_jobs import sync_soon
from packages_app.actions.terms.new_iris import highest_number
from packages_app.content.conventions import Conventions, IdRange, conventions_of, encoded
from packages_app.content.languages.tags import LANGUAGE
from packages_app.errors import Invalid
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind, NoParameters
from packages_app.jobs.queues import Queue
from packages_app.jobs.stored import package_of
from packages_app.models import Package, PageVersion, ProjectFile, Repository, Role
from packages_app.storage.accounts.names import account_named
from reasoner import owl, syntax
from reasoner.owl.vocabulary import OBO, XSD
from reasoner.projects.roles import FileRole

MAX_DIGITS = 18
USUAL_RANGE = 1000
_ALLOCATED_TO, _ID_PREFIX, _ID_DIGITS = (f"{OBO}IAO_0000{number}" for number in (597, 599, 596))
_BOUNDS = {"minInclusive": (0, 0), "minExclusive": (0, 1), "maxInclusive": (1, 0), "maxExclusive": (1, -1)}


def set_conventions(gate: Gate, package: Package, new: Conventions) -> Package:
    """No page changes. Labels and search follow at once, or for a large package when a job has caught up."""
    with writing():
        package = gate.require(package, Role.MANAGER)
        old = conventions_of(package)
        _check(new)
        require_usable(gate, package, _properties(new) - _properties(old))
        if changed := [name for name in new.__struct_fields__ if getattr(new, name) != getattr(old, name)]:
            Package.objects.filter(pk=package.pk).update(conventions=encoded(new))
            record(gate, "conventions changed", package, detail=", ".join(changed))
        if "ranges" in changed and ProjectFile.objects.filter(project=package, role=FileRole.ID_RANGES).exists():
            # They go to the project's file, but no page changes that would start a sync.
            for repository in Repository.objects.filter(package=package):
                sync_soon(repository)
    if not {"label", "definition", "synonyms"}.isdisjoint(changed):
        if package.page_count <= indexes.BATCH:
            index_again(package.pk)
        else:
            dispatch.start(Gate.system(), INDEX, package, NoParameters())
    return gate.readable(package)


def allot_range(gate: Gate, package: Package, username: str, size: int = USUAL_RANGE) -> IdRange:
    """A new range for an account, above all ranges and all numbers in use, from the next multiple of its size."""
    with writing():
        package = gate.require(gate.lead(gate.readable(package)), Role.MANAGER)
        own, user = conventions_of(package), _account(username)
        if size < 1:
            raise Invalid("A range has at least one ID.")
        highest = max([highest_number(gate, package), *(each.high for each in own.ranges)])
        low = (highest // size + 1) * size
        if own.digits and low + size > 10**own.digits:
            raise Invalid(f"IDs of {own.digits} digits have no room above {highest}. Write a free range into the list.")
        allotted = IdRange(user.first_name or user.username, low, low + size - 1, user.username)
        set_conventions(gate, package, replace(own, ranges=(*own.ranges, allotted)))
    return allotted


def _account(name: str) -> User:
    if (user := account_named(name)) is None:
        raise Invalid(f"Nobody has an account called '{name}'.")
    return user


def index_again(package: int) -> dict[str, object]:
    indexes.rebuild_indexes(PageVersion.objects.live().filter(package=package))
    return {}


INDEX = JobKind(
    "index",
    parameters=NoParameters,
    result=dict[str, object],
    queue=Queue.LONG,
    run=lambda run, given: index_again(package_of(run.job).pk),
)


def with_id_ranges(conventions: Conventions, name: str, content: bytes) -> Conventions:
    """Takes over the ranges, prefix and number of digits of an OBO `-idranges.owl` file. Owners keep their accounts."""
    ontology = syntax.read_bytes(content, name).ontology
    owners = {
        axiom.subject.iri: axiom.value.lexical
        for axiom in ontology.axioms
        if isinstance(axiom, owl.AnnotationAssertion) and axiom.property.iri == _ALLOCATED_TO
        if isinstance(axiom.subject, owl.IRI) and isinstance(axiom.value, owl.Literal)
    }
    accounts = {each.owner: each.account for each in conventions.ranges}
    ranges = [
        _range(owners.get(axiom.datatype.iri, "unallocated"), axiom.range.restrictions)
        for axiom in ontology.axioms
        if isinstance(axiom, owl.DatatypeDefinition) and isinstance(axiom.range, owl.DatatypeRestriction)
    ]
    if not ranges:
        raise Invalid(f"{name} has no ranges of IDs. They are datatypes such as xsd:integer[>= 1, <= 999].")
    said = {
        note.property.iri: note.value.lexical if isinstance(note.value, owl.Literal) else getattr(note.value, "iri", "")
        for note in ontology.annotations
    }
    digits = said.get(_ID_DIGITS, "")
    return replace(
        conventions,
        pattern="number",
        prefix=said.get(_ID_PREFIX, conventions.prefix),
        digits=int(digits) if re.fullmatch("[0-9]{1,2}", digits) else conventions.digits,
        ranges=tuple(
            replace(each, account=accounts.get(each.owner, "")) for each in sorted(ranges, key=lambda each: each.low)
        ),
    )


def _range(owner: str, facets: Sequence[owl.FacetRestriction]) -> IdRange:
    ends = {}
    for facet in facets:
        if (bound := _BOUNDS.get(facet.facet.removeprefix(XSD))) and re.fullmatch("[0-9]{1,18}", facet.value.lexical):
            ends[bound[0]] = int(facet.value.lexical) + bound[1]
    if len(ends) < 2:
        raise Invalid(f"The range of {owner} lacks its lowest or its highest number.")
    return IdRange(" ".join(owner.split()), ends[0], ends[1])


def _properties(own: Conventions) -> set[str]:
    return {own.label, own.definition, own.source, own.replacement, *own.synonyms} | ({own.creator, own.date} - {""})


def _check(own: Conventions) -> None:
    for iri in _properties(own):
        check_absolute(iri)
    if not own.synonyms:
        raise Invalid("Name at least one property for synonyms.")
    if own.language and not LANGUAGE.fullmatch(own.language):
        raise Invalid(f"'{own.language}' is not a language code. Write one such as en, fr or pt-BR, or none.")
    if len(check_iri(own.organisation)) > 100:
        raise Invalid("An organisation's name has up to 100 characters.")
    if own.ranges_only and not (own.prefix and own.pattern == "number"):
        raise Invalid("To keep everybody to their ranges, choose the pattern 'A number' and give the prefix.")
    for each in own.ranges:
        if each.account:
            _account(each.account)
    check_ranges(own)


def check_ranges(own: Conventions) -> None:
    if own.prefix:
        check_absolute(own.prefix)
    if not 0 <= own.digits <= MAX_DIGITS:
        raise Invalid(f"An ID has up to {MAX_DIGITS} digits.")
    for each in own.ranges:
        if not check_iri(each.owner) or not 0 <= each.low <= each.high < 10**MAX_DIGITS:
            raise Invalid(f"The range {each.low} to {each.high} needs an owner, and its lower number first.")
    for one, two in pairwise(sorted(own.ranges, key=lambda each: each.low)):
        if two.low <= one.high:
            raise Invalid(f"The ranges of {one.owner} and {two.owner} overlap at {two.low}.")
