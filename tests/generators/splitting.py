"""Seeded random ontologies, spread over packages that import each other in a cycle."""

import random

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Options
from packages_app.content.home_pages import place
from packages_app.content.lines import Identifier, Imports
from packages_app.models import PACKAGE_PAGE, Package
from reasoner import Limits, Reasoner, owl
from reasoner.ranking import can_be_ranked, ranking
from tests.generators.random_dl import CHAINS, HORN, NAMESPACE, STYLES, Generator, Style
from tests.support.writes import apply

SPARSE = {"classes": (8, 12), "roles": (3, 5), "individuals": (4, 4), "inverses": 0.2}
# With many terms and few nominals, so that modules and islands are proper parts.
OWN_STYLES = [
    Style(f"{HORN} type=5 fact=7", "and=3 some=6 all=2", left="and=3 some=5", length=24, **SPARSE),
    Style(
        "told=4 inclusion=3 definition=2 disjoint type=7 fact=9 domain range=.5 denial=.4 same=.2 different=.3",
        "and=2 or not some=4 all=3 max=.3",
        hierarchy=CHAINS,
        hierarchy_size=(0, 3),
        length=26,
        **SPARSE,
    ),
    Style(f"{HORN} successor=3", "and=3 some=6 all or=.5 not=.3", hierarchy=CHAINS, length=20, **SPARSE),
]


def generator(seed):
    rng = random.Random(seed)
    made = Generator(rng, rng.choice(OWN_STYLES if seed % 4 else list(STYLES.values())))
    if seed % 4:
        made.individuals += [owl.NamedIndividual(f"{NAMESPACE}i{number}") for number in range(rng.randrange(6))]
    return made


def mostly_consistent(made):
    """One ontology in ten keeps the axiom that makes it inconsistent."""
    kept, keeps_clash = list(made.preamble), made.rng.random() < 0.1
    for axiom in made.axioms():
        # A blank node means something in one package only.
        if any(isinstance(part, owl.AnonymousIndividual) for part in owl.walk(axiom)):
            continue
        if keeps_clash or Reasoner([*kept, axiom]).consistent(limits=Limits(1)).holds:
            kept.append(axiom)
    return list({owl.identity(axiom): axiom for axiom in kept}.values())


def with_rankings(axioms, rng):
    rankable = [axiom for axiom in axioms if can_be_ranked(axiom)]
    chosen = rng.sample(rankable, min(3, len(rankable)))
    names = {axiom: f"urn:axiom:{number}" for number, axiom in enumerate(chosen)}
    note = owl.AnnotationProperty(owl.vocabulary.WIKINT_ID)
    named = [
        type(axiom)(**{**_fields(axiom), "annotations": (owl.Annotation(note, owl.IRI(names[axiom])),)})
        if axiom in names
        else axiom
        for axiom in axioms
    ]
    return [*named, *(ranking(names[chosen[0]], names[weaker]) for weaker in chosen[1:])]


def _fields(axiom):
    return {name: getattr(axiom, name) for name in axiom.__struct_fields__}


def edits_adding(package, lines):
    return [PageEdit(package, term, add=some) for term, some in place(lines).items()]


def spread(axioms, rng, name):
    """Returns the packages. Each imports the next, and the last one the first."""
    packages = [Package(name=f"{name}-{number}", readers=Package.Readers.ANYONE) for number in range(rng.randint(2, 4))]
    following = dict(zip(map(id, packages), packages[1:] + packages[:1], strict=True))
    homes = [rng.choice(packages) for _ in axioms]
    edits, links = [], {}
    for package in packages:
        target = following[id(package)]
        links[package.name, f"urn:{target.name}"] = target
        edits.append(
            PageEdit(package, PACKAGE_PAGE, [Identifier(f"urn:{package.name}"), Imports(f"urn:{target.name}")])
        )
        edits += edits_adding(package, [axiom for axiom, home in zip(axioms, homes, strict=True) if home is package])
    apply(Gate.system(), edits, "", options=Options(new_packages=packages, links=links))
    return packages
