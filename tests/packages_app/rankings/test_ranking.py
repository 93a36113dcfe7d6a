import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.precheck import Held
from packages_app.actions.pages.page_edit import delete_page, save_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.rankings.ranking_edit import rank, ranking_by_iris, unrank
from packages_app.content.axiom_ids import axiom_iri
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Package, Role
from packages_app.reading.pages.scripts import read_script
from packages_app.reasoning.loading.loader import knowledge_for
from packages_app.storage.rankings.rankings import Rankings
from reasoner import Limits
from reasoner.ranking import ends_of
from tests.generators.animals import EATS_GRASS, MEAT_ONLY, VET, axiom, make_animals, name
from tests.support.wiki import edit, gate, iri, person, script, upload
from tests.support.writes import apply

pytestmark = pytest.mark.django_db

BILLY = axiom("ClassAssertion(ObjectAllValuesFrom(zoo:eats zoo:Animal) zoo:Billy)")
BETTY = axiom("ClassAssertion(ObjectAllValuesFrom(zoo:eats zoo:Animal) vet:Betty)")
DOG = name("SubClassOf(zoo:Dog zoo:Carnivore)")


def answers(package, *statements):
    return [knowledge_for(package, [each], Limits()).reasoner.ask(each).answer for each in statements or (BILLY, BETTY)]


def test_a_ranking_holds_in_its_package_and_importers_and_nowhere_else(animals):
    zoo, vet, pets, ada = animals
    assert answers(pets) == ["conflict", "conflict"]
    number = rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY, "They do.").number
    assert rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY).number is None
    assert answers(pets) == answers(upload("shop", "", ["pets"])) == ["yes", "no"]
    assert answers(vet) == ["conflict", "conflict"]
    assert not knowledge_for(zoo, [BILLY], Limits()).reasoner.ask(BILLY).by_default
    undo_change(gate(ada), number, force=True)
    assert answers(pets) == ["conflict", "conflict"]


def test_removing_a_ranking(animals):
    _, vet, pets, ada = animals
    rank(gate(ada), vet, EATS_GRASS, MEAT_ONLY)
    with pytest.raises(NotFound, match="only there"):
        unrank(gate(ada), pets, EATS_GRASS, MEAT_ONLY)
    with pytest.raises(Forbidden):
        unrank(gate(person("bob", vet=Role.READER)), vet, EATS_GRASS, MEAT_ONLY)
    with pytest.raises(Held, match="vet inconsistent"):
        unrank(gate(ada), vet, EATS_GRASS, MEAT_ONLY)
    unrank(gate(ada), vet, EATS_GRASS, MEAT_ONLY, force=True)
    assert not Rankings([vet.pk])


def test_a_ranking_can_come_with_its_axiom(animals):
    zoo, _, _, ada = animals
    exception = axiom("ObjectPropertyAssertion(zoo:eats zoo:Billy zoo:hay)")
    weaker = Rankings([zoo.pk]).named(MEAT_ONLY)[0].axiom
    hay = PageEdit(zoo, iri("zoo:hay"), [axiom("ClassAssertion(zoo:Grass zoo:hay)")])
    ranked = ranking_by_iris(zoo, axiom_iri(exception), axiom_iri(weaker))
    apply(gate(ada), [hay, PageEdit(zoo, iri("zoo:Billy"), [exception]), ranked], "")
    assert answers(zoo, BILLY) == ["no"]


@pytest.mark.parametrize("weaker", ['"Carnivore SubClassOf eats only Animal"', f"<{MEAT_ONLY}>"])
def test_ranking_in_the_script(animals, weaker):
    _, vet, pets, ada = animals
    note = f"Annotations: <urn:wikint:vocab#strongerThan> {weaker} "
    edit(ada, vet, "vet:SickDog", "zoo:eats some", note + "zoo:eats some")
    assert answers(pets) == ["yes", "no"]
    assert [ends_of(each.axiom) for each in Rankings([vet.pk]).stated] == [(EATS_GRASS, MEAT_ONLY)]
    assert "strongerThan" not in script(ada, vet, "vet:SickDog")
    # The package's own script shows it, and takes it back unchanged.
    own = read_script(gate(ada), vet, "")
    assert "strongerThan" in own.text
    assert save_page(gate(ada), vet, "", own.text, own.version).version == own.version


def test_a_script_cannot_rank_what_merely_follows(animals):
    _, vet, _, ada = animals
    note = 'Annotations: <urn:wikint:vocab#strongerThan> "Dog SubClassOf Animal" '
    with pytest.raises(Invalid, match="not an axiom that you may see in vet"):
        edit(ada, vet, "vet:SickDog", "zoo:eats some", note + "zoo:eats some")


def test_bad_rankings_are_refused_and_shown(animals):
    zoo, vet, pets, ada = animals
    rank(gate(ada), vet, EATS_GRASS, MEAT_ONLY)
    rank(gate(ada), pets, MEAT_ONLY, DOG)
    for package, stronger, weaker, message in [
        (pets, DOG, EATS_GRASS, "cycle.*“zoo:Dog SubClassOf zoo:Carnivore” is stronger than “vet:SickDog "),
        (pets, DOG, DOG, "cycle"),
        (pets, DOG, name("TransitiveObjectProperty(zoo:partOf)"), "partOf.*can't be ranked"),
        (pets, DOG, "urn:none", "No axiom .* <urn:none>"),
        (zoo, EATS_GRASS, MEAT_ONLY, "No axiom .* in zoo or its imports"),
    ]:
        with pytest.raises(Invalid, match=message):
            rank(gate(ada), package, stronger, weaker)
    assert len(Rankings([zoo.pk, vet.pk, pets.pk]).stated) == 2


def test_a_file_with_a_cycle_is_refused_but_one_with_a_stale_ranking_is_kept():
    axioms = "SubClassOf(Annotation(wikint:id :a) :A :B) SubClassOf(Annotation(wikint:id :b) :B :C)"
    over = "AnnotationAssertion(wikint:strongerThan :{} :{})".format
    with pytest.raises(Invalid, match=r"cycle.*A.* SubClassOf .*B"):
        upload("loop", axioms + over("a", "b") + over("b", "a"))
    assert not Package.objects.exists()
    assert Rankings([upload("stale", axioms + over("a", "gone")).pk])


def test_editing_a_ranked_axiom_keeps_its_iri_and_its_rank(animals):
    zoo, vet, pets, ada = animals
    rank(gate(ada), pets, EATS_GRASS, MEAT_ONLY)
    edit(ada, vet, "vet:SickDog", "some zoo:Grass", "some zoo:Plant, zoo:Animal")
    edit(ada, vet, "vet:SickDog", "some zoo:Plant", "min 2 zoo:Plant")
    (edited,) = Rankings([zoo.pk, vet.pk]).named(EATS_GRASS)
    assert edited.axiom.sup.cardinality == 2
    assert script(ada, vet, "vet:SickDog").count("wikint:id") == 1
    assert answers(pets) == ["yes", "no"]


def test_an_unranked_axiom_that_is_edited_does_not_inherit_the_rank_of_a_deleted_one(animals):
    _, vet, _, ada = animals
    rank(gate(ada), vet, EATS_GRASS, MEAT_ONLY)
    before = [axiom("SubClassOf(vet:SickDog zoo:Dog)"), Rankings([vet.pk]).named(EATS_GRASS)[0].axiom]
    apply(gate(ada), [PageEdit(vet, iri("vet:SickDog"), [axiom("SubClassOf(vet:SickDog zoo:Animal)")], before)], "")
    assert not Rankings([vet.pk])
    assert "wikint:id" not in script(ada, vet, "vet:SickDog")


def test_deleting_a_ranked_axiom_clears_rankings_in_its_package_only(animals):
    _, vet, pets, ada = animals
    rank(gate(ada), vet, EATS_GRASS, MEAT_ONLY)
    rank(gate(ada), pets, EATS_GRASS, DOG)
    number = delete_page(
        gate(ada), vet, iri("vet:SickDog"), read_script(gate(ada), vet, iri("vet:SickDog")).version
    ).version
    assert [each.package for each in Rankings([vet.pk, pets.pk]).stated] == [pets.pk]
    undo_change(gate(ada), number, force=True)
    assert answers(vet) == ["yes", "no"]


def test_removing_a_ranking_whose_axiom_is_gone_can_be_undone(animals):
    _, vet, pets, ada = animals
    rank(gate(ada), pets, EATS_GRASS, DOG)
    delete_page(gate(ada), vet, iri("vet:SickDog"), read_script(gate(ada), vet, iri("vet:SickDog")).version)
    undo_change(gate(ada), unrank(gate(ada), pets, EATS_GRASS, DOG).change)
    assert [ends_of(each.axiom) for each in Rankings([pets.pk]).stated] == [(EATS_GRASS, DOG)]


def test_a_hidden_axiom_cannot_be_ranked_and_its_rankings_are_hidden():
    _, vet, pets = make_animals(VET + 'AnnotationAssertion(wikint:visibility :SickDog "private")')
    outsider = person("olga", pets=Role.MANAGER)
    absent = EATS_GRASS[:-1] + "01"[EATS_GRASS[-1] == "0"]
    refusals = []
    for stronger in (EATS_GRASS, absent):
        with pytest.raises(Invalid) as refusal:
            rank(gate(outsider), pets, stronger, MEAT_ONLY)
        refusals.append(str(refusal.value).replace(stronger, ""))
    assert refusals[0] == refusals[1]
    with pytest.raises(Invalid, match="No axiom"):
        upload("guess", f"AnnotationAssertion(wikint:strongerThan <{EATS_GRASS}> <{MEAT_ONLY}>)", ["vet"], by=outsider)
    rank(Gate.system(), vet, EATS_GRASS, MEAT_ONLY, "xyzzy")
    assert "xyzzy" in read_script(Gate.system(), vet, "").text
    assert "xyzzy" not in read_script(gate(outsider), vet, "").text
    assert answers(pets, BILLY) == ["yes"]
