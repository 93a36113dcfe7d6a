"""The artefacts of a project whose files are at hand."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from reasoner import owl
from reasoner.artefacts.building import Artefacts
from reasoner.artefacts.projects import address_of_project, is_component
from reasoner.errors import InputError
from reasoner.limits import Limits
from reasoner.syntax import Closure
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids


def artefacts_of(
    closure: Closure,
    version: str,
    *,
    prefixes: Sequence[str] = (),
    components: Collection[str] | None = None,
    limits: Limits | None = None,
) -> Artefacts:
    """Of an edit file with its imports, which are classified first. `components` are ontology IRIs among those."""
    from reasoner.front import Reasoner

    edit, *others = (document.ontology for document in closure.documents)
    address = address_of_project(edit.iri)
    if unknown := sorted(set(components or ()) - {each.iri for each in others}):
        raise InputError(f"The component <{unknown[0]}> is not among the imports.")
    source, imported = replace(edit, axioms=[*edit.axioms], triples=[*edit.triples]), owl.Ontology()
    for number, other in enumerate(others, 1):
        is_own = is_component(other.iri, address) if components is None else other.iri in components
        part, rename = source if is_own else imported, f"{{}}_of_document_{number}".format
        part.axioms += [with_blank_ids(each, rename) if blank_ids(each) else each for each in other.axioms]
        part.triples += [with_blank_ids(each, rename) if blank_ids(each) else each for each in other.triples]
    hierarchy = Reasoner.from_closure(closure).classify(limits=limits)
    if not hierarchy.consistent:
        raise InputError("The ontology is inconsistent, so everything follows from it.")
    parents = {term.iri: [parent.iri for parent in hierarchy.parents(term)] for term in hierarchy.ancestors}
    artefacts = Artefacts(source, imported, parents, version, prefixes=prefixes)
    if hierarchy.unsatisfiable:
        artefacts.notes.append(
            f"Classes that can have no member get no inferred parents ({len(hierarchy.unsatisfiable):,})."
        )
    if reasons := "; ".join(dict.fromkeys(gap.reason for gap in hierarchy.gaps)):
        artefacts.notes.append(f"The classification is incomplete, so some inferred parents may be missing: {reasons}.")
    return artefacts
