"""What a new term gets without being asked: its creator and date, in the package's properties, and an OBO namespace."""

from collections.abc import Iterable, Sequence

from django.contrib.auth.models import User
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.terms.obo_notes import note_on
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.orcids import ORCID
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.accounts.people import orcid_of
from packages_app.storage.pages import store
from packages_app.storage.terms.mentions import known
from reasoner import owl
from reasoner.owl.vocabulary import OBO_IN_OWL, XSD, is_built_in


def stamps(gate: Gate, package: Package, term: str, lines: Sequence[Line] = ()) -> list[Line]:
    """The lines to add to a new term's. What these already give is left alone."""
    conventions = conventions_of(gate.lead(package))
    now = owl.Literal(f"{timezone.now():%Y-%m-%dT%H:%M:%SZ}", XSD + "dateTime")
    values: dict[str, owl.AnnotationValue] = {conventions.date: now}
    if gate.user is not None:
        values[conventions.creator] = _credit(gate.user, conventions.creator)
    values |= _obo_namespace(gate, package)
    given = {line.property.iri for line in lines if isinstance(line, owl.AnnotationAssertion)}
    # A file can have hidden one of the properties, which is no reason to refuse every new term.
    restrictions = gate.restrictions
    barred = {each.iri for each in restrictions.within([package.pk]) if not restrictions.may_use(package.pk, each)}
    return [
        note_on(package, term, name, value)
        for name, value in values.items()
        if name and name not in given and name not in barred
    ]


def _credit(user: User, creator: str) -> owl.AnnotationValue:
    """The OBO Foundry credits an ORCID iD as an IRI, but the tag `created_by` holds a text."""
    if not (digits := orcid_of(user)):
        return owl.Literal(user.username)
    return owl.Literal(ORCID + digits) if creator == OBO_IN_OWL + "created_by" else owl.IRI(ORCID + digits)


def _obo_namespace(gate: Gate, package: Package) -> dict[str, owl.Literal]:
    """Reading a file gives the default to a term without one, so a file with such a term could name no default."""
    own_page = store.pages_at([(package.pk, PACKAGE_PAGE)], None).values()
    for page in gate.hidden(package.pk).restrict(own_page):
        for line in page.lines_starting(f"Annotation(<{OBO_IN_OWL}default-namespace>"):
            if isinstance(line, owl.Annotation) and isinstance(line.value, owl.Literal):
                return {OBO_IN_OWL + "hasOBONamespace": line.value}
    return {}


def declarations(gate: Gate, package: Package, lines: Iterable[Line], *besides: str) -> list[PageEdit]:
    """Declares those of the package's own properties that the lines are the first to use, as OWL 2 DL asks."""
    own = conventions_of(package)
    jobs = {own.label, own.definition, own.source, own.replacement, own.creator, own.date, *own.synonyms}
    used = {part.iri for line in lines for part in owl.walk(line) if type(part) is owl.AnnotationProperty}
    used = {iri for iri in used.intersection(jobs).difference(besides) if not is_built_in(iri)}
    new = sorted(used - known(gate.scope(gate.lead(package)).shown, used))
    return [PageEdit(package, iri, [owl.Declaration(owl.AnnotationProperty(iri))]) for iri in new]
