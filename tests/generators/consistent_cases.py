"""Small random ontologies that are consistent and have several individuals, in every style."""

import random
from dataclasses import replace

import pytest

from reasoner import Limits, Reasoner, owl
from reasoner.owl.vocabulary import WIKINT_ID
from reasoner.ranking import ranking
from tests.generators.random_dl import STYLES, Generator, weights

LIMITS = Limits(seconds=1)


def consistent_case(seed, *, ranked=False):
    """The generator, and its axioms less each that would bring a contradiction."""
    style = list(STYLES.values())[seed % len(STYLES)]
    more = " ".join(f"{name}=3" for name in ("fact", "type") if name not in weights(style.axioms))
    made = Generator(
        random.Random(seed), replace(style, axioms=f"{style.axioms} {more}", individuals=(2, 4), length=12)
    )
    terms = [*made.classes, *made.roles, *made.attributes, *made.individuals]
    axioms = [*map(owl.Declaration, terms), *made.preamble]
    for axiom in made.axioms():
        decision = Reasoner([*axioms, axiom]).consistent(limits=LIMITS)
        if decision.stopped:
            break
        axioms += [axiom] * decision.holds
    return made, axioms + exception(made, axioms) if ranked else axioms


def exception(made, axioms):
    """A general rule, an exception that is ranked above it, and a member of each class; or none, if they clash."""
    special, general = made.rng.sample(made.classes, 2)
    claim = made.rng.choice([made.expression(), owl.ObjectHasValue(made.rng.choice(made.roles), made.individual())])
    stronger, weaker = owl.IRI("urn:t:stronger"), owl.IRI("urn:t:weaker")
    note = owl.AnnotationProperty(WIKINT_ID)
    more = [
        owl.SubClassOf(special, owl.ObjectComplementOf(claim), annotations=(owl.Annotation(note, stronger),)),
        owl.SubClassOf(general, claim, annotations=(owl.Annotation(note, weaker),)),
        ranking(stronger.iri, weaker.iri),
        *map(owl.ClassAssertion, (general, special), made.individuals),
    ]
    return more if Reasoner([*axioms, *more]).consistent(limits=LIMITS).holds else []


def whole(result):
    if not result.complete:
        pytest.skip("incomplete, and said so")
    return result
