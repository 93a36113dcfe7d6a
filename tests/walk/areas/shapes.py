"""Shapes: their report, their tables and the form that they make."""

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.content.shape_lines import line_of
from reasoner import owl
from reasoner.owl.vocabulary import XSD
from reasoner.shapes import vocabulary as sh
from tests.support.secrets import SECRET
from tests.support.wiki import iri
from tests.walk.visits import ASPIRIN, get, post, rpc

SHAPE = iri("lab:Shape")


def plant(site):
    """The secret is a target, a class that is asked for, and a path."""
    gate, one = Gate.system(), owl.Literal("1", XSD + "integer")
    triples = [(SHAPE, sh.TARGET_NODE, ASPIRIN), (SHAPE, sh.TARGET_NODE, SECRET), (SHAPE, sh.CLASS, SECRET)]
    triples += [(SHAPE, sh.TARGET_CLASS, ASPIRIN), (SHAPE, sh.PROPERTY, "_:part")]
    triples += [("_:part", sh.PATH, SECRET), ("_:part", sh.MIN_COUNT, one)]
    pipeline.save(gate, Plan.of([PageEdit(gate.package("lab"), SHAPE, [line_of(*each) for each in triples])]))


def visits(site):
    yield get("/p/{package}/shapes")
    yield get("/p/lab/term", iri=SHAPE)
    yield get("/p/clinic/shapes/new", **{"class": "{term}"})
    yield get("/p/{package}/shapes/members", of="{term}", q="")
    yield get("/p/clinic/edit/shape", iri=SHAPE)
    yield get("/p/clinic/edit/shape", iri="urn:new", kind="individual", target="{term}", draft="{term}")
    yield post("/p/clinic/shapes/choose", source="lab")
    yield rpc("shapes.validate", package="{package}")
    yield rpc("shapes.get", package="{package}", term="{term}")
    yield rpc("shapes.choose", package="clinic", source="lab")
