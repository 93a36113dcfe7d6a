from types import SimpleNamespace

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.packages.package_edit import add_import, create_package
from packages_app.actions.packages.views import define_term, offer_terms, publish_view, withdraw_term
from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain
from packages_app.actions.terms.term_create import ListedTerm, creating
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Kind, Package, Role
from packages_app.reading.files.export import export
from packages_app.reading.pages.pages import list_pages, read_page
from packages_app.reading.search.search import search
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.questions.result_filter import HiddenAxiom
from reasoner.errors import InputError
from tests.support.wiki import classes, edit, finished, gate, iri, labels, person, upload

pytestmark = pytest.mark.django_db

FIRM = f"""{classes("Product", "Widget", "Gadget", "Prototype")}
Declaration(ObjectProperty(:partOf)) Declaration(ObjectProperty(:madeIn))
AnnotationAssertion(rdfs:label :Widget "blue widget") AnnotationAssertion(wikint:visibility :Prototype "private")
SubClassOf(:Widget :Gadget) SubClassOf(:Gadget :Product) SubClassOf(:Prototype :Gadget)"""


def publish(readers=Package.Readers.MEMBERS):
    firm = upload("firm", FIRM, readers=readers)
    boss, client = person("boss", firm=Role.MANAGER), person("client")
    terms = map(iri, ("firm:Product", "firm:Widget", "firm:partOf", "firm:madeIn"))
    view = publish_view(gate(boss), "catalogue", [firm], terms, Package.Readers.ANYONE)
    shop = upload("shop", classes("Offer"), by=client)
    add_import(gate(client), shop, view)
    return SimpleNamespace(firm=firm, view=view, shop=shop, boss=boss, client=client)


def ask(site, statement):
    return finished(site.client, start_ask(gate(site.client), site.shop, statement)).result.answer


@pytest.mark.parametrize("readers", [Package.Readers.MEMBERS, Package.Readers.ANYONE])
def test_an_importer_gets_just_the_terms_of_the_view_and_what_follows_about_them(readers):
    site = publish(readers)
    edit(site.client, site.shop, "shop:Offer", new="SubClassOf: 'blue widget'")
    assert ask(site, "Offer SubClassOf Product") == "yes"
    for name in ("Gadget", f"<{iri('firm:Gadget')}>", f"<{iri('firm:Nonesuch')}>"):
        with pytest.raises(InputError, match="no term"):
            edit(site.client, site.shop, "shop:Offer", new=f"SubClassOf: {name}")
    finished(site.client, start_classify(gate(site.client), site.shop))
    assert labels(inferences.inferred(gate(site.client), site.shop, iri("firm:Widget")).parents) == ["Product"]
    assert labels(inferences.inferred_level(gate(site.client), site.shop, iri("firm:Product"))) == ["blue widget"]


def test_an_unreadable_source_stays_unread():
    site = publish()
    why = finished(site.client, start_explain(gate(site.client), site.shop, "Widget SubClassOf Product")).result
    assert why.sets == [[HiddenAxiom(""), HiddenAxiom("")]]
    page = read_page(gate(site.client), site.shop, iri("firm:Widget"))
    assert page.term.label == "blue widget"
    assert "Gadget" not in repr(
        (page.elsewhere, export(gate(site.client), site.view), search(gate(site.client), "gadget"))
    )


def test_a_view_defines_new_terms_by_an_expression_or_a_chain():
    site = publish()
    define_term(gate(site.boss), site.view, "spare", "partOf some Product")
    define_term(gate(site.boss), site.view, "usedIn", "partOf o madeIn", Kind.OBJECT_PROPERTY)
    assert ask(site, "partOf some Widget SubClassOf spare") == "yes"
    assert ask(site, "partOf some (madeIn some Offer) SubClassOf usedIn some Offer") == "yes"
    with pytest.raises(InputError):
        define_term(gate(site.boss), site.view, "leak", "partOf some Gadget")
    with pytest.raises(Invalid, match="Withdraw that first"):
        withdraw_term(gate(site.boss), site.view, iri("firm:Product"))


def test_a_view_can_grant_a_private_term_and_take_it_back():
    site = publish()
    offer_terms(gate(site.boss), site.view, [iri("firm:Prototype")])
    edit(site.client, site.shop, "shop:Offer", new="SubClassOf: Prototype")
    assert "Prototype" in labels(list_pages(gate(site.client), site.view))
    assert "Prototype" not in repr((list_pages(gate(), site.view), export(gate(), site.shop)))
    withdraw_term(gate(site.boss), site.view, iri("firm:Prototype"))
    assert "Prototype" not in repr(export(gate(site.client), site.shop))


def test_only_a_manager_of_the_sources_offers_their_terms():
    site = publish(Package.Readers.ANYONE)
    with pytest.raises(Forbidden):
        publish_view(gate(person("editor", firm=Role.EDITOR)), "leak", [site.firm], [iri("firm:Prototype")])
    with pytest.raises(Forbidden):
        offer_terms(gate(person("keeper", catalogue=Role.MANAGER)), site.view, [iri("firm:Gadget")])
    both = person("both", firm=Role.READER)
    with pytest.raises(NotFound):
        publish_view(gate(both), "leak", [upload("front", imports=["firm"], by=both)], [iri("firm:Prototype")])


def new_term(viewer, package, label, parent=""):
    plan, [made] = creating(
        viewer, package, [ListedTerm(label, definition="Made.")], Kind.CLASS, parent, "", reserve=True
    )
    pipeline.save(viewer, plan)
    return made


@pytest.mark.parametrize("has_terms", [False, True])
def test_a_view_withholds_no_common_vocabulary(has_terms):
    boss, doctor = gate(person("boss")), gate(person("doctor"))
    lab, clinic = create_package(boss, "lab", readers="members"), create_package(doctor, "clinic")
    drug, secret = new_term(boss, lab, "drug"), new_term(boss, lab, "secret")
    set_visibility(boss, lab, secret, "private")
    if has_terms:
        new_term(doctor, clinic, "patient")
    add_import(doctor, clinic, publish_view(boss, "catalogue", [lab], [drug]))
    assert "created" in repr(read_page(doctor, clinic, new_term(doctor, clinic, "pill", drug)).lines)


def test_a_term_that_an_importer_had_from_elsewhere_does_not_bar_the_view():
    part_of = "Declaration(ObjectProperty(<https://example.org/relations#partOf>))"
    firm, shop = upload("firm", FIRM + part_of), upload("shop", part_of)
    boss, client = person("boss", firm=Role.MANAGER), person("client", shop=Role.EDITOR)
    assert add_import(gate(client), shop, publish_view(gate(boss), "catalogue", [firm], [iri("firm:Widget")])).change


def test_a_view_withholds_only_its_sources_own_annotation_properties():
    status, note = "<https://example.org/workflow#status>", f"<{iri('firm:note')}>"
    firm = upload("firm", f"{FIRM} Declaration(AnnotationProperty({status})) Declaration(AnnotationProperty({note}))")
    shop = upload("shop", "Declaration(Class(:Offer))")
    boss, client = person("boss", firm=Role.MANAGER), person("client", shop=Role.EDITOR)
    add_import(gate(client), shop, publish_view(gate(boss), "catalogue", [firm], [iri("firm:Widget")]))
    assert edit(client, shop, "shop:Offer", new=f'Annotations: {status} "draft"')
    with pytest.raises((Invalid, InputError), match="firm#note"):
        edit(client, shop, "shop:Offer", new=f'Annotations: {note} "draft"')


def test_a_file_that_hides_the_date_does_not_keep_importers_from_making_terms():
    created = "<http://purl.org/dc/terms/created>"
    hiding = f'Declaration(AnnotationProperty({created})) AnnotationAssertion(wikint:visibility {created} "private")'
    firm, client = upload("firm", hiding), gate(person("client"))
    shop = create_package(client, "shop")
    add_import(client, shop, firm)
    lines = repr(read_page(client, shop, new_term(client, shop, "offer")).lines)
    assert "terms/creator" in lines and "terms/created" not in lines
