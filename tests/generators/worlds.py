"""owlready2 worlds, and what a program sees of one."""

import io
import subprocess
from unittest import mock

import owlready2

from reasoner import owl, syntax
from tests.support.peers.programs import require

# Short runs are over before Java's second compiler would pay.
_quick_start = mock.patch.dict("os.environ", JDK_JAVA_OPTIONS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")


@_quick_start
def with_hermit(world):
    require("java")
    owlready2.sync_reasoner_hermit(world, infer_property_values=True, debug=0)


@_quick_start
def with_pellet(world):
    """The Jena that owlready2 has Pellet read with needs Java 25. Pellet's other reader runs on any."""

    def run(command, real=subprocess.run, **options):
        return real(["OWLAPIv3" if word == "Jena" else word for word in command], **options)

    require("java")
    with mock.patch("subprocess.run", run):
        owlready2.sync_reasoner_pellet(world, infer_property_values=True, infer_data_property_values=True, debug=0)


def world_of(axioms):
    declarations = [owl.Declaration(term) for axiom in axioms for term in owl.signature(axiom)]
    declarations = [each for each in declarations if not owl.vocabulary.is_built_in(each.entity.iri)]
    ontology = owl.Ontology(iri="http://example.org/made", axioms=list(dict.fromkeys([*declarations, *axioms])))
    world, content = owlready2.World(), syntax.write(ontology, syntax.Format.RDF_XML)
    world.get_ontology(ontology.iri).load(fileobj=io.BytesIO(content))
    return world


def entities(world):
    """Holding them keeps their Python objects loaded."""
    return [*world.classes(), *world.object_properties(), *world.data_properties(), *world.individuals()]


def _iris(found):
    named = (each.iri for each in found if isinstance(each, owlready2.EntityClass | owlready2.Thing))
    return {iri for iri in named if iri and not owl.vocabulary.is_built_in(iri)}


def _nearest(*alike):
    """Their `is_a`, whichever of several equivalent parents is listed, and less those that another implies."""
    named = [each for each in alike if isinstance(each, owlready2.EntityClass | owlready2.Thing)]
    parents = [up for each in named for up in each.is_a if isinstance(up, owlready2.EntityClass) and up not in named]
    groups = {each: _iris([each, *each.INDIRECT_equivalent_to]) for each in parents}
    above = {iri for each in parents for iri in _iris(each.ancestors()) - groups[each]}
    return set().union(*groups.values()) - above


def view(world, *, properties=True, values=False):
    seen = {"empty": _iris(world.inconsistent_classes())}
    ordered = [*world.classes(), *([*world.object_properties(), *world.data_properties()] if properties else [])]
    for entity in ordered:
        if _iris([entity]) - seen["empty"]:
            seen["above", entity.iri] = _iris(entity.ancestors())
            seen["equal", entity.iri] = _iris(entity.INDIRECT_equivalent_to)
            seen["parents", entity.iri] = _nearest(entity, *entity.INDIRECT_equivalent_to)
    for who in filter(lambda who: isinstance(who, owlready2.Thing) and who.iri, world.individuals()):
        seen["types", who.iri] = _iris(who.INDIRECT_is_a)
        seen["nearest", who.iri] = _nearest(who)
        for prop in world.object_properties():
            seen["links", who.iri, prop.iri] = _iris(prop[who])
        for prop in world.data_properties() if values else ():
            seen["values", who.iri, prop.iri] = set(prop[who])
    return {key: value for key, value in seen.items() if value}


def view_after(sync, world, **options):
    loaded = entities(world)
    try:
        sync(world)
    except owlready2.OwlReadyInconsistentOntologyError:
        return {"inconsistent": True}
    assert loaded
    return view(world, **options)
