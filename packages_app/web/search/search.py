"""The search page, and the suggestions that the search box, pickers and the script editor show as one types."""

from contextlib import suppress
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from packages_app.access.gate import Gate
from packages_app.content.languages.tags import read_language
from packages_app.errors import Invalid
from packages_app.models import Kind, Package
from packages_app.models.statements import one_state
from packages_app.reading.borrowing.copies import lendable_terms
from packages_app.reading.search.picking import terms_to_pick
from packages_app.reading.search.search import Hit, search
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term, describe
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.pickers import DATATYPES, pick_of
from packages_app.web.common.rendering import render
from packages_app.web.common.views import few_at_a_time, place, view
from packages_app.web.proposals.workspace import look_through_proposal
from packages_app.web.tags.axioms import KINDS, kind_names
from packages_app.web.terms.words import in_own_words
from reasoner.syntax.manchester.display import names_of
from reasoner.syntax.names import local_name

MOST_HITS = 30
MOST_SUGGESTED = 10
_PICKED = KINDS | {
    "property": Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY,
    "relation": Kind.OBJECT_PROPERTY | Kind.ANNOTATION_PROPERTY,
    "concept or scheme": Kind.CONCEPT | Kind.SCHEME,
    "concept or collection": Kind.CONCEPT | Kind.COLLECTION,
}


@few_at_a_time
@view
def search_page(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate = in_own_words(request, gate)
    text, language, package = request.GET.get("q", "").strip(), request.GET.get("language", ""), _package(request, gate)
    place(request, package)
    # A file may have a tag that is no language, and that is searched for as it is typed.
    with suppress(Invalid):
        language = read_language(language)
    with one_state():
        hits = search(gate, text, package, KINDS.get(request.GET.get("kind", "")), MOST_HITS, language)
        context = {
            "search_text": text,
            "hits": hits,
            "is_cut": len(hits) == MOST_HITS,
            "packages": sorted((each.name for each in gate.packages()), key=str.casefold),
            "kinds": list(KINDS),
        }
        return render(request, "search.html", context)


@view
def suggest(request: HttpRequest, gate: Gate) -> HttpResponse:
    """With a `kind`, which may be "any", it serves an editor. After a data `property` it offers datatypes."""
    asked, package = request.GET, _package(request, gate)
    gate = look_through_proposal(request, gate, package)
    text, kind = asked.get("q", "").strip(), _PICKED.get(asked.get("kind", ""))
    names = WikiNames(gate, package, editing=True) if package and "kind" in asked else None
    if names is None:
        gate = in_own_words(request, gate)
    elif (
        package
        and (after := asked.get("property"))
        and Kind.DATA_PROPERTY in describe(gate, package, [after])[after].kinds
    ):
        if kind != Kind.CLASS:
            return JsonResponse({"terms": []})
        kind = Kind.DATATYPE
    if package and names is not None:
        hits = terms_to_pick(gate, package, text, kind, MOST_SUGGESTED)
        names.preload([], [hit.term.iri for hit in hits])
    else:
        hits = search(gate, text, package, kind, MOST_SUGGESTED)
    terms = [_suggestion(hit, package, names) for hit in hits]
    if names and package and "borrow" in asked and gate.may_propose(package) and len(terms) < MOST_SUGGESTED:
        for hit in lendable_terms(gate, package, text, kind, MOST_SUGGESTED - len(terms)):
            terms.append(
                _suggestion(hit, None, None) | {"source": hit.package.name, "borrow": address("borrow", package)}
            )
            terms[-1]["detail"] += " · to borrow"
    if kind == Kind.DATATYPE:
        fitting = [iri for iri, words in DATATYPES.items() if text.lower() in f"{words} {local_name(iri)}".lower()]
        terms[:0] = [{"iri": iri, "label": pick_of(Term(iri, "")).text, "detail": local_name(iri)} for iri in fitting]
    return JsonResponse({"terms": terms})


def _package(request: HttpRequest, gate: Gate) -> Package | None:
    return gate.package(name) if (name := request.GET.get("package")) else None


def _suggestion(hit: Hit, package: Package | None, names: WikiNames | None) -> dict[str, Any]:
    term = hit.term
    words = [f"“{word.text}”{word.organisation and f' at {word.organisation}'}" for word in hit.words]
    detail = [*words, kind_names(term.kinds), term.compact_id.removeprefix(":")]
    detail.append(f"used in {hit.package.name}" if hit.is_unlabelled else hit.package.name)
    return {
        "iri": term.iri,
        "label": pick_of(term).text,
        "detail": " · ".join(filter(None, detail)),
        **({"language": term.local.language} if term.languages and term.local.language else {}),
        **({"fallback": term.local.language or "*"} if term.local.instead_of else {}),
        **({"takes_data": True} if term.kinds == Kind.DATA_PROPERTY else {}),
        "definition": hit.definition[:200],
        "address": term_address(package or hit.package, term.iri),
        "name": _in_a_script(term, names) if names else "",
    }


def _in_a_script(term: Term, names: WikiNames) -> str:
    """The most readable name that means this term alone."""
    plain = names.describe([term.iri]).get(term.iri)
    is_shared = len(names.find([term.label]).get(term.label, ())) > 1
    return names_of(term.iri, None if is_shared else plain, names.prefixes)[0]
