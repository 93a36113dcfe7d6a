import html
import re

import pytest

from packages_app.actions.packages.ontologies import create_ontology
from packages_app.actions.pages.page_edit import delete_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.questions.question_jobs import start_ask, start_explain, start_query
from packages_app.actions.rankings.conflict_resolve import start_survey
from packages_app.actions.rankings.policies import set_policies, start_settling
from packages_app.actions.rankings.ranking_edit import rank
from packages_app.api.methods import rankings as rpc
from packages_app.errors import Invalid
from packages_app.jobs import worker
from packages_app.models import Job, Membership, Role
from packages_app.reading.files.downloads import NO_DEFAULTS, Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.pages.scripts import read_script
from packages_app.reasoning.rankings.ranked import rankings_in
from reasoner import Reasoner, syntax
from reasoner.ranking import is_ranking
from tests.generators.animals import EATS_GRASS, MEAT_ONLY, VET, ZOO, axiom, make_animals
from tests.support.layouts import ONTOLOGY_FORMATS
from tests.support.pages import at, client_of, read, send
from tests.support.peers.hermit import Hermit
from tests.support.wiki import edit, finished, gate, iri, labels, person, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]


def survey(user, origin):
    finished(user, start_survey(gate(user), origin))


def work():
    while job := Job.objects.filter(state=Job.State.QUEUED).first():
        worker.run_job(str(job.pk))


def choices(client, path):
    return [html.unescape(link) for link in re.findall(r'href="([^"]*/choice[^"]*)"', client.get(path).text)]


def ranked(package):
    return [(each.stronger_iri, each.weaker_iri, each.reason) for each in rankings_in(gate(), package)]


def test_a_conflict_is_shown_previewed_and_ranked(animals):
    _, _, pets, ada = animals
    client = client_of(ada)
    assert "hasn’t been searched" in read(client, "/p/pets/conflicts")
    survey(ada, pets)
    text = read(client, "/p/pets/conflicts")
    assert "SickDog can have no member It also affects Betty" in text
    assert "vet · the command line" in text
    first = next(link for link in choices(client, "/p/pets/conflicts") if "stronger=" in link)
    preview = read(client, first)
    assert "pets would have no conflict left" in preview
    assert "would give way for Betty, SickDog" in preview
    assert not ranked(pets)
    send(client, first, reason="They do.")
    work()
    assert ranked(pets) == [(EATS_GRASS, MEAT_ONLY, "They do.")]
    assert "There is no open conflict" in read(client, "/p/pets/conflicts")
    assert "They do." in read(client, "/p/pets/rankings")


def test_removing_an_axiom_is_previewed_and_readers_are_offered_nothing(animals):
    _, _, pets, ada = animals
    survey(ada, pets)
    assert not choices(client_of(), "/p/pets/conflicts")
    client = client_of(ada)
    (link,) = (each for each in choices(client, "/p/pets/conflicts") if each.endswith(f"vet&axiom={EATS_GRASS}"))
    assert "It would no longer contradict itself" in read(client, link)
    send(client, link)
    work()
    assert "There is no open conflict" in read(client, "/p/pets/conflicts")
    assert "no such axiom" in read(client, link, 404)


def test_an_ontology_ranks_in_a_package_that_has_both_axioms(animals):
    zoo, vet, _, ada = animals
    survey(ada, create_ontology(gate(ada), "both", [zoo, vet]))
    assert any("package=vet&stronger=" in link for link in choices(client_of(ada), "/o/both/conflicts"))


def test_answers_and_pages_tell_the_default_from_the_exception(animals):
    _, _, pets, ada = animals
    rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY)
    client = client_of(ada)

    def page_of(job):
        finished(ada, job)
        return read(client, f"/jobs/{job.pk}")

    assert "Yes, by default" in page_of(start_ask(gate(ada), pets, "Billy Type eats only Animal"))
    assert "strictly rules this out" in page_of(start_ask(gate(ada), pets, "Betty Type eats only Animal"))
    why = page_of(start_explain(gate(ada), pets, "Betty Type not (eats only Animal)"))
    assert re.search(r"For \S*Betty, \S*Carnivore SubClassOf .* gives way to \S*SickDog SubClassOf", why)
    found = finished(ada, start_query(gate(ada), pets, "eats only Animal")).result
    assert (labels(found.instances), labels(found.default_instances)) == ([], ["Billy"])
    survey(ada, pets)
    assert re.search(r"Doesn’t hold here \S*Carnivore .* overridden", read(client, at("term", pets, "vet:Betty")))
    assert re.search(r"Overrides \S*Carnivore", read(client, at("term", pets, "vet:SickDog")))
    assert "known exceptions: Betty, SickDog" in read(client, at("term", pets, "zoo:Carnivore"))
    assert "Exceptions" not in read(client, at("term", pets, "zoo:Billy"))


def test_the_form_ranks_by_statement_and_shows_a_cycle(animals):
    _, _, pets, ada = animals
    client, grass, meat = client_of(ada), "SickDog SubClassOf eats some Grass", "Carnivore SubClassOf eats only Animal"
    assert "The axioms are ranked" in send(client, "/p/pets/rank", stronger=grass, weaker=meat)
    assert "These rankings form a cycle" in send(client, "/p/pets/rank", stronger=meat, weaker=grass)
    assert "Carnivore" in send(client, "/p/pets/rank", stronger="Carnivor SubClassOf Animal", weaker=grass)
    assert "a conflict would be back" in send(client, "/p/pets/unrank", stronger=EATS_GRASS, weaker=MEAT_ONLY)
    assert len(ranked(pets)) == 1
    send(client, "/p/pets/unrank", stronger=EATS_GRASS, weaker=MEAT_ONLY, force="")
    assert not ranked(pets)


def test_a_ranking_of_a_deleted_import_is_flagged(animals):
    _, vet, pets, ada = animals
    rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY)
    delete_page(gate(ada), vet, iri("vet:SickDog"), read_script(gate(ada), vet, iri("vet:SickDog")).version)
    assert "1 ranking no longer holds" in read(client_of(), "/p/pets/conflicts")
    (listed,) = rpc.list_rankings(gate(), "pets").rankings
    assert listed.stronger is None and "doesn't exist" in listed.problem
    assert rpc.remove(gate(ada), "pets", EATS_GRASS, MEAT_ONLY).change


def test_ranking_over_rpc(animals):
    _, _, pets, ada = animals
    survey(ada, pets)
    (conflict,) = rpc.list_conflicts(gate(), "pets").conflicts
    assert (conflict.term, conflict.derived) == (iri("vet:SickDog"), [iri("vet:Betty")])
    assert rpc.add(gate(ada), "pets", conflict.remedies[0].stronger, "Carnivore SubClassOf eats only Animal").change
    assert ranked(pets) == [(EATS_GRASS, MEAT_ONLY, "")]


def test_a_hidden_side_of_a_conflict_is_neither_shown_nor_ranked():
    _, _, pets = make_animals(VET + 'AnnotationAssertion(wikint:visibility :SickDog "private")')
    olga = person("olga", pets=Role.MANAGER)
    survey(olga, pets)
    text = read(client_of(olga), "/p/pets/conflicts")
    assert "a hidden axiom of package vet" in text and "SickDog" not in text
    set_policies(gate(olga), pets, ["specific"])
    assert finished(olga, start_settling(gate(olga), pets)).result == {"changes": [], "open": 1}


@pytest.mark.parametrize(
    ("where", "order", "trusted", "winner", "reason"),
    [
        ("pets", ["local", "specific"], [], EATS_GRASS, "more specific over more general"),
        ("vet", ["local", "specific"], [], EATS_GRASS, "local over imported"),
        ("pets", ["newer"], [], EATS_GRASS, "newer over older"),
        ("pets", ["trusted", "specific"], ["zoo"], MEAT_ONLY, "trusted package over less trusted"),
        ("pets", ["role", "specific"], [], MEAT_ONLY, "higher role over lower"),
        ("pets", ["local"], [], None, None),
    ],
)
def test_the_first_policy_that_can_tell_decides(where, order, trusted, winner, reason):
    zoe, val = person("zoe"), person("val")
    packages = {"zoo": upload("zoo", ZOO, by=zoe), "vet": upload("vet", VET, ["zoo"], by=val)}
    packages["pets"] = upload("pets", "", ["zoo", "vet"], by=zoe)
    Membership.objects.create(package=packages["pets"], user=val, role=Role.EDITOR)
    package, manager = packages[where], val if where == "vet" else zoe
    set_policies(gate(manager), package, order, [packages[name] for name in trusted])
    result = finished(manager, start_settling(gate(manager), package)).result
    assert result["open"] == (winner is None)
    assert [(high, why) for high, _, why in ranked(package)] == ([(winner, f"Policy: {reason}")] if winner else [])


def test_automatic_policies_settle_a_new_conflict_and_respect_an_undo():
    _, vet, pets = make_animals(VET.replace("zoo:Grass", "zoo:Animal"))
    ada = person("ada", admin=True)
    set_policies(gate(ada), pets, ["specific"], automatic=True)
    edit(ada, vet, "vet:SickDog", "some zoo:Animal", "some zoo:Grass")
    work()
    assert ranked(pets) == [(EATS_GRASS, MEAT_ONLY, "Policy: more specific over more general")]
    pets.refresh_from_db()
    undo_change(gate(ada), pets.changed, force=True)
    edit(ada, vet, "vet:SickDog", new="SubClassOf: zoo:Animal")
    work()
    assert not ranked(pets)


def test_bad_policies_are_refused(animals):
    zoo, vet, _, ada = animals
    for order, trusted, message in [
        (["oldest"], [], "no policy called 'oldest'"),
        (["local", "local"], [], "only once"),
        (["trusted"], [], "at least one trusted package"),
        (["trusted"], [vet], "zoo doesn't import vet"),
    ]:
        with pytest.raises(Invalid, match=message):
            set_policies(gate(ada), zoo, order, trusted)
    with pytest.raises(Invalid, match="no policies yet"):
        start_settling(gate(ada), zoo)


def exported(package, extent, format):
    result = download(gate(), snapshot_of(gate(), package), extent, format)
    ((name, content),) = result.files.items()
    return syntax.read_bytes(content, name).ontology.axioms, result.warnings


BILLY, BETTY = (
    axiom(f"ClassAssertion(ObjectAllValuesFrom(zoo:eats zoo:Animal) {who})") for who in ("zoo:Billy", "vet:Betty")
)


@pytest.mark.parametrize("format", [each for each in ONTOLOGY_FORMATS if each is not syntax.Format.OBO_GRAPHS])
def test_an_export_keeps_the_rankings(animals, format):
    _, vet, pets, ada = animals
    rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY, "They do.")
    edit(ada, vet, "vet:SickDog", "some zoo:Grass", "some zoo:Plant")
    reasoner = Reasoner(exported(pets, Extent.MERGED, format)[0])
    assert [reasoner.ask(each).answer for each in (BILLY, BETTY)] == ["yes", "no"]


def test_hermit_finds_the_classical_export_consistent_and_without_the_defaults(animals):
    _, _, pets, ada = animals
    rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY)
    merged, _ = exported(pets, Extent.MERGED, syntax.Format.RDF_XML)
    classical, warnings = exported(pets, Extent.CLASSICAL, syntax.Format.RDF_XML)
    assert warnings == [NO_DEFAULTS] and not any(map(is_ranking, classical))
    with Hermit(seconds=20) as hermit:
        assert hermit.answers(merged, []) == [True]
        assert hermit.answers(classical, [BILLY, axiom("ClassAssertion(zoo:Carnivore vet:Betty)")]) == [
            False,
            False,
            True,
        ]
