"""What packages say of themselves, and when they last changed. Any number of them takes the same few queries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import F, Max

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.conventions import DC, DCTERMS
from packages_app.content.languages.texts import LocalText, by_language, local_text
from packages_app.content.lines import Line
from packages_app.models import PACKAGE_PAGE, Change, Kind, Mention, Package, PageVersion, key_of
from packages_app.reading.terms.entries import naming_hidden_terms, of_hidden_terms, term_pages
from reasoner import owl
from reasoner.owl import skos
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

_TITLES = (DCTERMS + "title", DC + "title", *LABEL_PROPERTIES)
_DESCRIPTIONS = (DCTERMS + "description", DC + "description", DCTERMS + "abstract", *DEFINITIONS)


class SelfDescription(NamedTuple):
    """In the reader's language. Either text may be empty."""

    title: LocalText = LocalText("")
    description: LocalText = LocalText("")


def self_descriptions(gate: Gate, packages: Collection[Package]) -> dict[int, SelfDescription]:
    found = {package.pk: SelfDescription() for package in packages}
    own_pages = PageVersion.objects.live().filter(key=key_of(PACKAGE_PAGE), package__among=list(found))
    found |= {page.package: self_description(gate, page.lines) for page in restrict(gate, own_pages)}
    # A thesaurus seldom has an ontology's header. Its scheme speaks for it, if it has just one.
    silent = term_pages(gate, [pk for pk, each in found.items() if each == SelfDescription()])
    silent = silent.filter(pk__in=Mention.objects.filter(key=key_of(skos.SCHEME)).values("version"))
    schemes = defaultdict(list)
    for page in restrict(gate, silent.alias(scheme=F("kinds").bitand(int(Kind.SCHEME))).filter(scheme__gt=0)):
        schemes[page.package].append(page)
    return found | {pk: self_description(gate, pages[0].lines) for pk, pages in schemes.items() if len(pages) == 1}


def self_description(gate: Gate, lines: Sequence[Line]) -> SelfDescription:
    def text(properties: Sequence[str]) -> LocalText:
        said = [
            line.value
            for iri in properties
            for line in lines
            if isinstance(line, owl.Annotation | owl.AnnotationAssertion) and line.property.iri == iri
            if isinstance(line.value, owl.Literal) and line.value.lexical.strip()
        ]
        return local_text(by_language(said), (*gate.viewer.languages, "en")) if said else LocalText("")

    return SelfDescription(text(_TITLES), text(_DESCRIPTIONS))


def last_activity(gate: Gate, packages: Collection[Package]) -> dict[int, datetime]:
    """By id. An edit that may have been about a hidden term doesn't count."""
    numbers = {package.pk: gate.readable(package).changed for package in packages}
    hiding = [pk for pk in numbers if gate.hidden(pk)]
    if (naming := naming_hidden_terms(gate, hiding)) is not None:
        seen = PageVersion.objects.published().filter(package__among=hiding).exclude(of_hidden_terms(gate, hiding))
        seen = seen.exclude(pk__in=naming).exclude(previous__in=naming)
        numbers |= dict.fromkeys(hiding, 0) | dict(seen.values_list("package").annotate(Max("since")))
    changes = Change.objects.filter(number__among=set(numbers.values()))
    times = dict(changes.values_list("number", "revision__date_created"))
    return {pk: times[number] for pk, number in numbers.items() if number in times}
