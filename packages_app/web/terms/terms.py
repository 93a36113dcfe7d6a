"""Reading about terms and axioms."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.cache import patch_vary_headers

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import standard_text
from packages_app.content.long_axioms import abridged
from packages_app.content.obo_ids import replacement_by_id
from packages_app.content.patterns.tables import name_in
from packages_app.content.thesauri import IN_THESAURI, skos_kind
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.models.prepared import read_together
from packages_app.models.statements import one_state
from packages_app.reading.history.history import authors_on_page, page_as_of
from packages_app.reading.history.news import newest_change
from packages_app.reading.mappings.sets import mapping_sets
from packages_app.reading.notices.notices import unread_count, watched_as
from packages_app.reading.packages.features import features_used
from packages_app.reading.pages.axioms import find_axiom
from packages_app.reading.pages.locks import lock_on
from packages_app.reading.pages.pages import PageView, read_page, references
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.pages.turtle import write_turtle
from packages_app.reading.patterns.pages import pattern_lines, rows_of
from packages_app.reading.projects.term_files import each_once
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.terms import tree
from packages_app.reading.terms.ancestry import ancestry
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.redirects import fate_of, successor
from packages_app.reading.terms.terms import Term, find_term
from packages_app.reading.terms.words import words_for
from packages_app.reasoning.checks.flags import marks_on
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.inferences.inferences import Status
from packages_app.reasoning.rankings.ranked import has_rankings, inherited_by
from packages_app.subjects import is_pattern_page
from packages_app.web.common import statements
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, few_at_a_time, number, offset_of, parameter, place, view
from packages_app.web.proposals.workspace import look_through_proposal
from packages_app.web.shapes.on_term import shapes_on
from packages_app.web.terms.article import InferredRelative, arrange
from packages_app.web.terms.facts import first_facts
from packages_app.web.terms.numbers import has_numbers
from packages_app.web.terms.trees import neighbourhood, red_terms
from packages_app.web.terms.words import in_own_words
from packages_app.web.thesauri.entry import concept_entry, other_references
from packages_app.web.workbench.in_place import in_place
from reasoner import owl

FIRST_REFERENCES = 20
# Sent by a page that keeps its tree, and asks for another term to show beside it.
TREE_HEADER = "X-Tree"
_BELOW_IT = {Kind.CONCEPT: "narrower", Kind.SCHEME: "top"}


@few_at_a_time
@view
def term(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri, at = parameter(request, "iri"), number(request, "at")
    if iri == PACKAGE_PAGE and at is None:
        return redirect(term_address(package, iri))
    if is_pattern_page(iri) and pattern_lines(gate, package, name_in(iri), at):
        return redirect(address("pattern", package, name=name_in(iri), at=at))
    if at is not None:
        page = page_as_of(gate, package, iri, at)
        return render(request, "terms/old_version.html", {"page": page, "entry": arrange(page), "at": at})
    if "stay" not in request.GET and (lead := gate.lead(package)) != package:
        # From its own file a term's parents, children and inferences would be only part of the project's.
        return redirect(f"{address('term', lead)}?{request.GET.urlencode(safe=':/')}")
    gate = in_own_words(request, gate)
    gate = look_through_proposal(request, gate, package)
    with one_state():
        status = inferences.status(gate, package)
        if not inferences.is_due(gate, package, status):
            return _present_page(request, gate, package, iri, status)
    # It starts a job, which is a write.
    inferences.status_for_reader(gate, package)
    with one_state():
        return _present_page(request, gate, package, iri, inferences.status(gate, package))


def _present_page(request: HttpRequest, gate: Gate, package: Package, iri: str, status: Status) -> HttpResponse:
    seen = newest_change()
    own = cache(lambda: each_once(gate, read_page(gate, package, iri)))
    ancestors = cache(lambda: ancestry(gate, package, [iri]))
    naming = cache(lambda: references(gate, package, iri, limit=FIRST_REFERENCES))
    follows = cache(lambda: None if gate.proposal else inferences.inferred(gate, package, iri))
    try:
        read_together(own, ancestors, naming, follows, *_lesser_reads(gate, package, iri))
        page = own()
    except NotFound:
        if heir := successor(gate, iri, package):
            return _redirected(iri, heir)
        raise
    is_retired = page.term.deprecated or page.term.package is None
    if is_retired and "stay" not in request.GET and (heir := successor(gate, iri, package)):
        return _redirected(iri, heir)
    fate, moved_to = fate_of(gate, package, iri) if page.deleted else ("", None)
    if moved_to and "stay" not in request.GET and moved_to.pk not in gate.scope(package).shown:
        return redirect(term_address(moved_to, iri))
    above = ancestors()
    inherits = inherited_by(gate, package, above, iri)[:PAGE_SIZE]
    referring = other_references(page, naming())
    uses = [abridged(stated.line, iri)[0] for reference in referring.items for stated in reference.lines]
    named = [*(each.restriction for each in inherits), *uses], [each.stated.page for each in inherits]
    nearby = cache(lambda: neighbourhood(gate, package, page.term, above, with_tree=TREE_HEADER not in request.headers))
    read_together(nearby, lambda: page.names.preload(*named))
    page.names.preload(*named)
    inferred, around = follows(), nearby()
    of_skos = skos_kind(page.term.kinds)
    concept = concept_entry(gate, page) if page.term.kinds & IN_THESAURI else None
    members = tree.instances(gate, package, iri, limit=PAGE_SIZE) if Kind.CLASS in page.term.kinds else None
    context: dict[str, object] = {
        "page": page,
        "seen": seen,
        "concept": concept,
        "paths": around.paths if around and of_skos else [],
        "takes_concepts": of_skos and _BELOW_IT.get(of_skos),
        "shapes": (shapes := shapes_on(gate, package, concept.rest if concept else page)),
        "entry": (entry := arrange(shapes.rest, inferred, [each for each in mapping_sets(gate) if not each.archived])),
        "fate": fate,
        "moved_to": moved_to,
        "status": status,
        "red": red_terms(gate, package),
        "why_empty": inferred and inferred.unsatisfiable and statements.empty(page.term),
        "around": around,
        "members": members,
        "references": referring,
        "lock": lock_on(gate, package, iri),
        "inferred_facts": first_facts(gate, package, page.term, status),
        "marks": marks_on(gate, package, iri),
        "inherited": [(each, page.names.term(each.stated.page)) for each in inherits],
        "words": words_for(gate, page),
        "replacements": _replacements(page) if page.term.deprecated else [],
    }
    context["has_numbers"] = not gate.proposal and has_numbers(gate, package, page, status.consistent)
    if inferred and not inferred.unsatisfiable:
        children = [node.term for node in around.children.items] if around else []
        context["inferred_children"] = [
            InferredRelative(child, statements.below(child, page.term)) for child in _new(inferred.children, children)
        ]
        stated = tree.stated_members(gate, package, iri, inferred.instances)
        context["inferred_members"] = [
            InferredRelative(member, statements.member(member, page.term))
            for member in _new(inferred.instances, stated)
        ]
        context["more_inferred_children"] = len(inferred.children) > PAGE_SIZE
        context["more_inferred_members"] = len(inferred.instances) > PAGE_SIZE
    if gate.may_propose(package) and page.term.package and not page.term.deprecated:
        context["in_place"] = in_place(page.term, entry, has_paths=bool(context["paths"]))
    response = render(request, "terms/term.html", context)
    patch_vary_headers(response, [TREE_HEADER])
    return response


def _lesser_reads(gate: Gate, package: Package, iri: str) -> list[Callable[[], object]]:
    """What the page's other parts and its frame will ask. For most terms they find nothing."""
    return [
        lambda: has_rankings(gate, package),
        lambda: tree.instances(gate, package, iri, limit=PAGE_SIZE),
        lambda: PackageState.live(gate, package).may_have_shapes(),
        lambda: mapping_sets(gate),
        lambda: red_terms(gate, package),
        lambda: lock_on(gate, package, iri),
        lambda: marks_on(gate, package, iri),
        lambda: rows_of(gate, package, iri),
        lambda: unread_count(gate),
        lambda: watched_as(gate, package, iri),
        lambda: features_used(gate, package),
    ]


def _redirected(iri: str, heir: Term) -> HttpResponse:
    return redirect(address("term", heir.package, iri=heir.iri, was=iri))


def _replacements(page: PageView) -> list[owl.AnnotationValue]:
    return [
        owl.IRI(iri) if (iri := replacement_by_id(line)) and page.names.term(iri).package else line.value
        for stated in (*page.lines, *page.elsewhere)
        if isinstance(line := stated.line, owl.AnnotationAssertion)
        if line.property.iri == conventions_of(stated.package).replacement
    ]


def _new(inferred: list[Term], stated: list[Term]) -> list[Term]:
    known = {term.iri for term in stated}
    return [term for term in inferred if term.iri not in known][:PAGE_SIZE]


@view
def uses(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate = in_own_words(request, gate)
    page = read_page(gate, package, parameter(request, "iri"))
    found = references(gate, package, page.term.iri, offset_of(request), PAGE_SIZE)
    return render(request, "terms/uses.html", {"page": page, "references": found})


@view
def script(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    if request.GET.get("syntax") == "turtle":
        text = write_turtle([stated.line for stated in page.lines], WikiNames(gate, package, editing=True))
    else:
        text = read_script(gate, package, page.term.iri).text
    return render(request, "terms/script.html", {"page": page, "text": text})


@view
def find(request: HttpRequest, gate: Gate) -> HttpResponse:
    iri = parameter(request, "iri")
    with suppress(NotFound):
        return redirect("axiom", find_axiom(gate, iri).id)
    try:
        found = find_term(gate, iri)
    except NotFound:
        if heir := successor(gate, iri):
            return _redirected(iri, heir)
        raise
    return redirect(term_address(found.package, found.iri))


@view
def axiom(request: HttpRequest, gate: Gate, id: str) -> HttpResponse:
    stated = find_axiom(gate, id)
    place(request, stated.package)
    names = WikiNames(gate, stated.package)
    names.preload([stated.line])
    assert isinstance(stated.line, owl.Axiom)
    change = authors_on_page(gate, stated.package, stated.page).get(owl.identity(stated.line))
    context: dict[str, object] = {
        "stated": stated,
        "change": change,
        "names": names,
        "home": names.term(stated.page),
        "text": standard_text(stated.line),
    }
    return render(request, "terms/axiom.html", context)
