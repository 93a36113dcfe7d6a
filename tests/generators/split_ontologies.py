"""Random ontologies in the hands of several sides."""

import random

import msgspec

from reasoner import owl
from reasoner.distributed import Owner, Party, messages
from tests.generators.random_dl import BOOLEAN, HORN, NAMESPACE, Generator, Style

# The styles for which the procedure for sealed packages is complete.
PROMISED = [
    Style(
        "told=8 successor=2 global=.3 inclusion=2 definition=2 type disjoint functional=.5 fact=.5 domain range",
        f"{BOOLEAN} some=5 all=4 min max self=.3",
        hierarchy="sub=5 inverse transitive=2",
        classes=(5, 7),
        length=5,
    ),
    Style(f"{HORN} successor=3 type=.5", "and=3 some=6 all=2 not=.5", left="and=3 some=5", classes=(6, 8), length=6),
    Style(
        "told=5 inclusion definition=2 type data_fact data_range data_domain data_functional data_sub",
        f"{BOOLEAN} some data_some=3 data_all=3 data_max",
        classes=(4, 6),
        length=5,
    ),
]


def split(seed, styles, only_classes):
    """The asker's generator, and the axioms of the asker and of one or two owners."""
    rng = random.Random(seed)
    made, sides = None, []
    for side in range(rng.randint(2, 3)):
        generator = Generator(rng, styles[seed % len(styles)])
        made = made or generator
        secret = set(rng.sample(generator.classes, 1))

        def renamed(value, side=side, secret=secret):
            apart = isinstance(value, owl.ObjectProperty | owl.DataProperty | owl.NamedIndividual) and only_classes
            if side and (apart or value in secret) and value.iri.startswith(NAMESPACE):
                return type(value)(f"{value.iri}-secret{side}")
            if side and isinstance(value, owl.AnonymousIndividual):
                return owl.AnonymousIndividual(f"{value.node_id}{side}")
            if side and isinstance(value, owl.Datatype) and value.iri.startswith(NAMESPACE):
                return owl.Datatype(f"{value.iri}-secret{side}")
            return owl.Literal(value.lexical, value.datatype, value.language) if type(value) is owl.Literal else value

        axioms = generator.axioms()[:6]
        sides.append([owl.rewrite(axiom, renamed) for axiom in (*generator.preamble, *axioms)])
    return made, sides


def party(axioms, title="P", traffic=None):
    """Every message goes through JSON. Terms with 'secret' in their names are hidden."""
    hidden = sorted({term.iri for axiom in axioms for term in owl.signature(axiom) if "secret" in term.iri})
    owner = Owner(axioms, {iri: f"urn:alias:{number}" for number, iri in enumerate(hidden)})

    def send(request):
        there = msgspec.json.encode(request)
        back = msgspec.json.encode(owner.answer(msgspec.json.decode(there, type=messages.Request)))
        if traffic is not None:
            traffic.extend([there, back])
        return msgspec.json.decode(back, type=messages.Reply)

    return Party(title, send)


def visible(hierarchy):
    def shown(terms):
        return {term for term in terms if "secret" not in term.iri}

    above = {term: shown(hierarchy.ancestors[term]) for term in shown(hierarchy.ancestors)}
    return hierarchy.consistent, {term: found for term, found in above.items() if found}, shown(hierarchy.unsatisfiable)
