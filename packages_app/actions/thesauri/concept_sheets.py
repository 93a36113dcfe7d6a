"""The rows of a spreadsheet as concepts."""

from collections.abc import Sequence

from packages_app.access.gate import Gate
from packages_app.models import Kind, Package
from packages_app.reading.terms.terms import describe
from packages_app.reading.thesauri.habits import Habits
from packages_app.reading.thesauri.hierarchy import tops_of
from reasoner import owl, sheets
from reasoner.owl import skos
from reasoner.sheets.headings import Meaning

CONCEPT_PROPERTIES = {
    Meaning.LABEL: skos.PREF_LABEL,
    Meaning.DEFINITION: skos.DEFINITION,
    Meaning.SYNONYM: skos.ALT_LABEL,
}
_OF_OWL = ("SC ", "EC ", "C ", "SP ", "P ")


def holds_concepts(gate: Gate, package: Package, meanings: Sequence[tuple[Meaning, str]]) -> bool:
    """Whether a row that doesn't say what it is, is a concept."""
    templates = [detail for meaning, detail in meanings if meaning is Meaning.TEMPLATE]
    if any(each.startswith(_OF_OWL) for each in templates):
        return False
    if (Meaning.BROADER, "") in meanings or any("skos:broader" in each for each in templates):
        return True
    # Beside a column of kinds, parents may be of any kind.
    return tops_of(gate, package).leads and not {(Meaning.KIND, ""), (Meaning.PARENT, "")} <= set(meanings)


def as_concepts(gate: Gate, package: Package, built: sheets.Built) -> None:
    """Types the new rows, gives them their parents' schemes, and makes a row under a scheme one of its top concepts."""
    habits = Habits(gate, package)
    claims = {term: skos.claims_of(axioms) for term, axioms in built.said.items()}
    parents = {
        term: [value.iri for _, name, value in said if name == skos.BROADER and isinstance(value, owl.IRI)]
        for term, said in claims.items()
    }
    terms = describe(gate, package, {iri for iris in parents.values() for iri in iris})
    schemes = {iri for iri, term in terms.items() if Kind.SCHEME in term.kinds}
    schemes |= {term for term, axioms in built.said.items() if skos.SCHEME in map(skos.type_given, axioms)}
    new = {term for term, axioms in built.said.items() if owl.Declaration(owl.NamedIndividual(term)) in axioms}
    for term, axioms in built.said.items():
        for place, axiom in enumerate(axioms):
            if (claim := skos.claim_of(axiom)) and claim.property == skos.BROADER and _iri(claim.value) in schemes:
                axioms[place] = habits.line(claim._replace(property=skos.TOP_CONCEPT_OF), axiom.annotations)
        types = [skos.type_given(axiom) for axiom in axioms if isinstance(axiom, owl.ClassAssertion)]
        if term in new and (any(types) or not types):
            axioms.remove(owl.Declaration(owl.NamedIndividual(term)))
            if not types or skos.CONCEPT in types:
                top, passed = term, {term}
                while top in new and (above := [iri for iri in parents[top] if iri not in passed]):
                    passed.add(top := above[0])
                is_placed = top in new or any(claim.property == skos.IN_SCHEME for claim in claims[term])
                first = habits.first_lines(term, Kind.CONCEPT, "", beside="" if is_placed else top)
                axioms += [line for line in first if isinstance(line, owl.Axiom) and line not in axioms]
    built.outside[:] = [entity for entity in built.outside if not skos.is_skos(entity.iri)]


def _iri(value: object) -> str:
    return getattr(value, "iri", "")
