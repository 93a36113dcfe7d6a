"""This site is the test's database; the far one is a real process on loopback."""

import random
from itertools import count

import pytest
from django.test import Client

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.precheck import Held
from packages_app.actions.federation import module_fetch, remote_packages, site_pair
from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain
from packages_app.actions.rankings.ranking_edit import rank
from packages_app.errors import Forbidden, Invalid
from packages_app.federation import client, messages
from packages_app.models import Exchange, PairedSite, StandIn
from packages_app.reading.files.export import export
from packages_app.reading.history.change_feed import FeedCursor, since
from packages_app.reasoning.questions.result_filter import HiddenAxiom
from reasoner import Reasoner, owl
from reasoner.syntax.functional import write_axiom
from tests.generators import animals
from tests.generators.random_dl import STYLES, Generator
from tests.support.pages import client_of
from tests.support.peers.far_site import append, borrowed, far_site, give, pair_with
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload
from tests.support.writes import save
from wikint.cluster import free_port

pytestmark = pytest.mark.django_db

PLANTS = f"""{classes("Plant", "Tree", "Oak", "Moss", "Fern", "Sphagnum")} AnnotationAssertion(rdfs:label :Oak "oak")
    SubClassOf(:Oak :Tree) SubClassOf(:Tree :Plant) SubClassOf(:Sphagnum :Moss) SubClassOf(:Moss :Plant)"""
LAB = f"""{classes("Aspirin", "Painkiller", "Xyzzy")} AnnotationAssertion(wikint:visibility :Xyzzy "private")
    SubClassOf(:Aspirin :Xyzzy) SubClassOf(:Xyzzy :Painkiller)"""
_names = (f"near{number}" for number in count())


@pytest.fixture(scope="module")
def far(tmp_path_factory):
    with far_site(tmp_path_factory.mktemp("sites") / "far") as site:
        give(site, "plants", PLANTS)
        yield site


@pytest.fixture
def paired(far):
    far.knows_us_as = next(_names)
    return pair_with(far, far.knows_us_as)


@pytest.fixture
def traffic(monkeypatch):
    seen, post = [], client._post

    def recording(site, body, deadline):
        status, reply = post(site, body, deadline)
        seen.append((body.decode(), reply.decode()))
        return status, reply

    monkeypatch.setattr(client, "_post", recording)
    return seen


def ask(package, statement):
    result = finished(None, start_ask(gate(), package, statement)).result
    return result.answer, [gap.reason for gap in result.gaps]


def logic_of(package):
    return [axiom for axiom in export(Gate.system(), package).axioms if isinstance(axiom, owl.LogicalAxiom)]


def test_modules_are_fetched_on_demand_and_kept(paired, traffic):
    plants = borrowed(paired, "plants")
    assert logic_of(plants) == []
    park = upload("park", f"{classes('Xyzzy', 'OldOak')} SubClassOf(:OldOak plants:Oak)", ["plants"])
    assert ask(park, "OldOak SubClassOf Plant") == ("yes", [])
    assert len(logic_of(plants)) == 2
    traffic.clear()
    assert ask(park, "oak SubClassOf Tree") == ("yes", [])
    assert [request[:16] for request, _ in traffic] == ['{"type":"states"']
    assert ask(park, "Sphagnum SubClassOf Plant") == ("yes", [])
    (steps,) = finished(None, start_explain(gate(), park, "OldOak SubClassOf Plant")).result.sets
    assert [step.package.name for step in steps] == ["park", "plants", "plants"]
    assert "Only the axioms that questions have needed" in client_of().get("/p/plants/").text
    with pytest.raises(Forbidden, match="edited on its own site"):
        edit(person("ada", admin=True), plants, "plants:Oak", new="SubClassOf: Moss")


@pytest.mark.parametrize("whole", [False, True])
def test_an_edit_there_is_seen_here(far, paired, whole):
    name = f"herbs{whole}"
    give(far, name, f"{classes('Herb', 'Mint', 'Sage')} SubClassOf(:Mint :Herb)")
    herbs = borrowed(paired, name)
    assert ask(herbs, "Sage SubClassOf Herb") == ("unknown", [])
    if whole:
        finished(None, start_classify(gate(), herbs))
    assert StandIn.objects.get().whole == whole
    append(far, far.admin, name, f"{name}:Sage", 'SubClassOf: Mint Annotations: rdfs:label "garden sage"')
    assert ask(herbs, "Sage SubClassOf Herb") == ("yes", [])
    assert ask(herbs, "'garden sage' SubClassOf Mint") == ("yes", [])
    page = {"package": name, "term": f"https://example.org/{name}#Mint"}
    old = far.rpc("page.get", far.admin, **page)["result"]
    far.rpc("page.save", far.admin, **page, script="Class: Mint", base_version=old["version"])
    assert ask(herbs, "Sage SubClassOf Herb") == ("unknown", [])


def test_a_silent_site_makes_answers_incomplete_until_it_is_back(paired):
    plants = borrowed(paired, "plants")
    assert ask(plants, "oak SubClassOf Plant") == ("yes", [])
    PairedSite.objects.update(url=f"http://127.0.0.1:{free_port()}")
    gap = "the package plants of a paired site may have changed, since the site can't be reached"
    assert ask(plants, "oak SubClassOf Plant") == ("yes", [gap])
    assert ask(plants, "Moss SubClassOf Plant") == ("unknown", [gap])
    PairedSite.objects.update(url=paired.url, silent_at=None)
    assert ask(plants, "Moss SubClassOf Plant") == ("yes", [])


def test_a_package_with_a_hidden_term_is_consulted(far, paired, traffic):
    give(far, "lab", LAB)
    lab = borrowed(paired, "lab")
    clinic = upload(
        "clinic",
        f'{classes("Pill", "Plugh")} AnnotationAssertion(wikint:visibility :Plugh "private")'
        "SubClassOf(:Pill :Plugh) SubClassOf(:Plugh lab:Aspirin)",
        ["lab"],
    )
    assert ask(clinic, "Pill SubClassOf Painkiller") == ("yes", [])
    (steps,) = finished(None, start_explain(gate(), clinic, "Aspirin SubClassOf Painkiller")).result.sets
    assert steps == [HiddenAxiom("lab")]
    assert finished(None, start_classify(gate(), clinic)).state == "done"
    assert lab.sealed and logic_of(lab) == [] and Exchange.objects.exists()
    everything = repr(traffic).lower()
    assert "painkiller" in everything and "xyzzy" not in everything and "plugh" not in everything
    with pytest.raises(client.Declined):
        client.call(paired, messages.Module(StandIn.objects.get().number, 10**6, [], []), messages.Extracted)


def test_only_what_is_shared_is_offered(far, paired):
    give(far, "inner", classes("Core"), public=False)
    give(far, "outer", f"{classes('Shell')} SubClassOf(:Shell inner:Core)", ["inner"])
    upload("inner", classes("Namesake"), readers="members")
    with pytest.raises(Invalid, match="offers no package called inner"):
        remote_packages.add_stand_in(Gate.system(), paired, "inner", "theirs", "anyone")
    outer = borrowed(paired, "outer")
    assert Gate.system().graph.imports(outer.pk) == []
    gap = "the package outer of a paired site imports a package that this site can't have"
    assert ask(outer, "Shell SubClassOf Shell") == ("yes", [gap])
    far.run("site", "share", "inner", far.knows_us_as)
    assert ask(outer, "Shell SubClassOf Shell") == ("yes", [])
    assert Gate.system().package("far.inner").readers == "members"


def test_axioms_of_two_sites_are_ranked(far, paired):
    give(far, "zoo", animals.ZOO)
    borrowed(paired, "zoo")
    upload("vet", animals.VET, ["zoo"])
    pets = upload("pets", "", ["zoo", "vet"])
    assert ask(pets, "Billy Type Dog")[0] == "conflict"
    rank(Gate.system(), pets, animals.EATS_GRASS, animals.MEAT_ONLY)
    assert ask(pets, "Billy Type eats only Animal") == ("yes", [])
    assert ask(pets, "Betty Type eats only Animal") == ("no", [])


@pytest.mark.parametrize("seed", range(3))
def test_random_ontologies_give_the_answers_of_the_merged_one(far, paired, seed):
    made = Generator(random.Random(seed), list(STYLES.values())[seed])
    axioms = [*made.preamble, *made.axioms()]
    give(far, f"first{seed}", "\n".join(map(write_axiom, axioms[::3])))
    give(far, f"second{seed}", "\n".join(map(write_axiom, axioms[1::3])), [f"first{seed}"])
    borrowed(paired, f"second{seed}")
    here, merged = upload("here", "\n".join(map(write_axiom, axioms[2::3])), [f"second{seed}"]), Reasoner(axioms)
    for question in [made.axiom(kind) for kind in ("told", "told", "inclusion", "type", "disjoint")]:
        expected, (answer, gaps) = merged.ask(question), ask(here, write_axiom(question))
        assert (answer, not gaps) == (expected.answer, expected.complete), question


def test_an_invitation_works_once_and_opens_nothing_else(far):
    token = far.run("site", "invite", "once").stdout.strip()
    with pytest.raises(client.Declined):
        client.call(PairedSite(url=far.url, secret=token), messages.Catalogue(), list[messages.Offer])
    site = site_pair.pair_site(Gate.system(), "far", far.url, token, "http://127.0.0.1:9")
    assert far.rpc("page.get", site.secret, package="plants", term="")["error"]["data"]["reason"] == "forbidden"
    with pytest.raises(Invalid, match="was used already"):
        site_pair.pair_site(Gate.system(), "again", far.url, token, "http://127.0.0.1:9")
    far.run("site", "unpair", "once")
    with pytest.raises(Invalid, match="no longer accepts"):
        remote_packages.offers_of(Gate.system(), site)


@pytest.mark.parametrize(
    "url", ["", "ftp://a.example", "https://a.example/x", "https://me@a.example", "http://[", "a b"]
)
def test_an_address_is_checked(url):
    with pytest.raises(Invalid, match="address"):
        client.check_url(url)


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", b'{"type":"pages"}', b'{"type":"outline","number":1e30}'])
def test_a_bad_request_is_refused_with_its_cause(body):
    token = site_pair.invite_site(Gate.system(), "other")
    reply = Client().post("/paired", body, "application/json", headers={"Authorization": f"Bearer {token}"})
    assert (reply.status_code, reply.json()["reason"]) == (400, "invalid")


def test_without_stand_ins_nothing_is_asked(django_assert_num_queries):
    with django_assert_num_queries(1):
        module_fetch.bring_up_to_date([1])


def test_the_check_of_an_edit_fetches_what_it_needs(paired):
    plants = borrowed(paired, "plants")
    park = upload("park", classes("Stone"), ["plants"])
    assert logic_of(plants) == []
    stone, oak, plant = (owl.Class(iri(name)) for name in ("park:Stone", "plants:Oak", "plants:Plant"))
    axioms = [owl.SubClassOf(stone, oak), owl.DisjointClasses((stone, plant))]
    with pytest.raises(Held):
        save(Gate.system(), [PageEdit(park, stone.iri, axioms)], "")


def test_a_term_that_is_hidden_later_leaves_this_site_with_its_past(far, paired):
    give(far, "herbs", classes("Sage", "Xyzzy", "XyzzyMoved", "Dropped", "Kept"))
    give(far, "cellar", imports=["herbs"])
    herbs = borrowed(paired, "herbs")

    def there(method, package, **given):
        assert "result" in (reply := far.rpc(method, far.admin, package=package, **given)), reply
        if method == "term.set_visibility":
            module_fetch.bring_up_to_date([herbs.pk])
        return {each.term.partition("#")[2] for each in since(gate(), FeedCursor(), 100).differences} - {""}

    there("term.delete", "herbs", term="Dropped")
    there("term.transfer", "herbs", terms=[iri("herbs:XyzzyMoved")], to="cellar")
    always = {"Sage", "Dropped", "Kept"}
    assert there("term.set_visibility", "cellar", term="XyzzyMoved", to="private") == {*always, "Xyzzy"}
    assert there("term.set_visibility", "herbs", term="Xyzzy", to="private") == always
    assert there("term.set_visibility", "herbs", term="Xyzzy", to="public") == {*always, "Xyzzy"}
