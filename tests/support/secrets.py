"""A site with a private term, for tests that look for leaks."""

from types import SimpleNamespace

from packages_app.access.gate import Gate
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.page_edit import delete_page, save_page
from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain, start_query
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Ontology, Package, Role
from packages_app.reading.pages.pages import read_page
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload

# In the IRI, the label and the definition of each hidden term, and in the summaries of edits to them.
MARKER = "xyzzy"
SECRET = iri("lab:Xyzzy")
# An IRI like the secret's that names nothing.
ABSENT = iri("lab:Plugh")

LAB = f"""
{classes("Drug", "Aspirin", "Painkiller", "Poison", "Dud", "Xyzzy", "XyzzyOld", "XyzzyDud")}
Declaration(AnnotationProperty(:xyzzyNote)) Declaration(NamedIndividual(:sample)) Declaration(ObjectProperty(:treats))
AnnotationAssertion(rdfs:label :Xyzzy "xyzzy compound") AnnotationAssertion(rdfs:comment :Xyzzy "The xyzzy formula.")
AnnotationAssertion(rdfs:label :XyzzyOld "old xyzzy") AnnotationAssertion(wikint:visibility :XyzzyOld "private")
AnnotationAssertion(wikint:visibility :XyzzyDud "private") AnnotationAssertion(wikint:visibility :xyzzyNote "private")
AnnotationAssertion(:xyzzyNote :Aspirin "made with xyzzy")
AnnotationAssertion(Annotation(:xyzzyNote "unpublished") rdfs:label :Poison "xyzzy waste")
AnnotationAssertion(Annotation(:xyzzyNote "unpublished") rdfs:comment :Poison "Left over from xyzzy.")
SubClassOf(:Aspirin :Xyzzy) SubClassOf(:Xyzzy :Painkiller) SubClassOf(:Painkiller :Drug) SubClassOf(:XyzzyOld :Drug)
DisjointClasses(:Xyzzy :Poison) SubClassOf(:XyzzyDud :Xyzzy) SubClassOf(:XyzzyDud :Poison) SubClassOf(:Dud :XyzzyDud)
ClassAssertion(:Xyzzy :sample)
TransitiveObjectProperty(:treats) SubClassOf(:Xyzzy ObjectMaxCardinality(1 :treats))
"""


def plant_secret():
    """`lab` is readable by anyone. Its term was public, and used by `clinic`, before it was hidden.

    `vault` is for members only, and all of it counts as secret.
    """
    lab = upload("lab", LAB)
    clinic = upload("clinic", classes("Pill") + "SubClassOf(:Pill lab:Aspirin) SubClassOf(:Pill lab:Xyzzy)", ["lab"])
    vault = upload("vault", classes("XyzzyPlan") + "SubClassOf(:XyzzyPlan lab:Drug)", ["lab"], Package.Readers.MEMBERS)
    insider = person("insider", lab=Role.MANAGER, clinic=Role.EDITOR, vault=Role.MANAGER)
    outsider = person("outsider", clinic=Role.MANAGER)
    edit(insider, lab, "lab:Xyzzy", "formula", "recipe", "Reword xyzzy")
    edit(
        insider,
        lab,
        "lab:Drug",
        new='SubClassOf: treats only Xyzzy Annotations: rdfs:label "drug"',
        summary="Link xyzzy",
    )
    edit(insider, vault, "vault:XyzzyPlan", new="SubClassOf: Painkiller", summary="Plan xyzzy")
    delete_page(gate(insider), lab, iri("lab:XyzzyOld"), 1, "Drop old xyzzy")
    save_page(gate(insider), clinic, iri("lab:Poison"), "Class: Poison Declared: no DisjointWith: Xyzzy, Pill", None)
    make_release(Gate.system(), Ontology.objects.get(name="clinic"), Proposed("1", despite=True))
    early = [start_ask(gate(outsider), clinic, "Pill SubClassOf Xyzzy"), start_query(gate(), clinic, "Xyzzy")]
    jobs = [
        start_classify(gate(insider), lab),
        start_classify(gate(outsider), clinic),
        start_ask(gate(outsider), clinic, "Pill SubClassOf Painkiller"),
        start_explain(gate(outsider), clinic, "Pill SubClassOf Painkiller", 3),
        start_explain(gate(), lab, "Dud SubClassOf Nothing"),
        start_query(gate(), clinic, "Painkiller"),
    ]
    for job in (*early, *jobs):
        finished(job.user, job)
    set_visibility(gate(insider), lab, SECRET, "private", confirmed=True)
    take_lock(gate(insider), lab, SECRET, branch=True)
    axioms = [stated.id for stated in read_page(gate(insider), lab, SECRET).lines]
    return SimpleNamespace(
        lab=lab,
        clinic=clinic,
        vault=vault,
        insider=insider,
        outsider=outsider,
        jobs=jobs,
        early_jobs=early,
        axioms=axioms,
        public_axiom=read_page(gate(), lab, iri("lab:Painkiller")).lines[0].id,
    )
