"""`sync_reasoner` without Java, beside owlready2's own with HermiT and Pellet."""

import datetime
import io
import warnings
from functools import partial
from pathlib import Path

import owlready2
import pytest
from owlready2 import (
    AllDisjoint,
    ConstrainedDatatype,
    DataProperty,
    FunctionalProperty,
    Imp,
    Nothing,
    ObjectProperty,
    OneOf,
    PropertyChain,
    Thing,
    TransitiveProperty,
    World,
)

from reasoner import Answer, GapKind, Limits, Reasoner, owl, syntax
from reasoner.owlready import IncompleteWarning, reasoner_for, sync_reasoner
from tests.generators.consistent_cases import consistent_case
from tests.generators.puzzles import parse
from tests.generators.random_rules import RandomRules
from tests.generators.worlds import entities, view, view_after, with_hermit, with_pellet, world_of
from tests.support.peers.hermit import Hermit
from tests.support.peers.programs import require

pytestmark = pytest.mark.filterwarnings("error::reasoner.owlready.IncompleteWarning")
CASES = Path(__file__).parents[1] / "cases"
with_links = partial(sync_reasoner, infer_property_values=True)
with_values = partial(with_links, infer_data_property_values=True)


def farm():
    onto = World().get_ontology("http://example.org/farm#")
    with onto:

        class Animal(Thing): ...

        class Plant(Thing): ...

        class eats(ObjectProperty):
            domain = [Animal]

        class eaten_by(ObjectProperty):
            inverse_property = eats

        class feeds(ObjectProperty):
            inverse_property = eaten_by

        class grazes(eats):
            python_name = "pasture"

        class near(ObjectProperty, TransitiveProperty): ...

        class sees(ObjectProperty):
            property_chain = [PropertyChain([near, eats])]

        class age(DataProperty, FunctionalProperty):
            range = [int]

        class Grazer(Animal):
            equivalent_to = [eats.some(Plant)]

        class Herbivore(Thing):
            equivalent_to = [Animal & eats.some(Plant)]

        class Cow(Animal):
            is_a = [grazes.some(Plant)]

        class Young(Thing):
            equivalent_to = [Animal & age.some(ConstrainedDatatype(int, max_exclusive=2))]

            def diet(self):
                return "milk"

        class Triffid(Plant):
            is_a = [eats.some(Animal)]

        AllDisjoint([Animal, Plant])
        daisy = Thing("daisy", namespace=onto, pasture=[Plant("clover")], age=1)
        Animal("fly", near=[Animal("cat", near=[daisy])])
    return onto


def shop():
    onto = World().get_ontology("http://example.org/shop#")
    with onto:

        class Order(Thing): ...

        class Large(Order): ...

        class price(DataProperty, FunctionalProperty): ...

        class count(DataProperty, FunctionalProperty): ...

        class total(DataProperty, FunctionalProperty): ...

        class note(DataProperty): ...

        class remark(note): ...

        class follows(ObjectProperty): ...

        class second_after(ObjectProperty): ...

        Imp().set_as_rule("price(?o, ?p), count(?o, ?n), multiply(?t, ?p, ?n) -> total(?o, ?t)")
        Imp().set_as_rule("total(?o, ?t), greaterThan(?t, 10) -> Large(?o)")
        Imp().set_as_rule("follows(?a, ?b), follows(?b, ?c) -> second_after(?a, ?c)")
        first = Order("first", price=2.5, count=5, remark=["by sea", owlready2.locstr("tôt", "fr"), True])
        Order("third", follows=[Order("second", price=3, count=2, follows=[first])])
    return onto


def triples(world):
    return set(world.graph.execute("SELECT c, s, p, o, d FROM quads"))


def test_python_objects_are_reparented_and_see_the_new_facts():
    onto = farm()
    daisy, clover, fly, cow = onto.daisy, onto.clover, onto.fly, onto.Cow
    restriction = cow.is_a[-1]
    assert (daisy.eats, clover.eaten_by, clover.INVERSE_sees, onto.Grazer.INDIRECT_equivalent_to[1:]) == ([],) * 4
    synced = with_links(onto.world)
    assert cow.is_a == [restriction, onto.Grazer, onto.Herbivore] and issubclass(cow, onto.Animal)
    assert set(daisy.is_a) == {onto.Grazer, onto.Herbivore, onto.Young} and daisy.diet() == "milk"
    assert onto.Herbivore in onto.Grazer.equivalent_to and onto.Herbivore in onto.Grazer.INDIRECT_equivalent_to
    assert onto.feeds in onto.eats.equivalent_to and onto.feeds in onto.grazes.is_a
    assert Nothing in onto.Triffid.equivalent_to and onto.Triffid in onto.world.inconsistent_classes()
    assert (daisy.eats, clover.eaten_by, fly.sees) == ([clover], [daisy], [clover])
    assert set(clover.INVERSE_sees) == {fly, onto.cat}
    assert synced.complete and synced.reasoner.terms.axiom("Cow SubClassOf Grazer") in synced.added


def test_rules_give_values_and_types():
    onto = shop()
    assert onto.first.total is None
    with_values(onto.world)
    assert (onto.first.total, onto.second.total, onto.third.second_after) == (12.5, 6, [onto.first])
    assert type(onto.second.total) is int and set(onto.first.note) == set(onto.first.remark)
    assert (onto.first.is_a, onto.second.is_a) == ([onto.Large], [onto.Order])


def test_each_kind_of_fact_is_written_only_if_asked_for():
    onto = shop()
    onto.third.is_a.append(OneOf([onto.Order("last")]))
    for option, kind in [
        ("infer_data_property_values", owl.DataPropertyAssertion),
        ("infer_property_values", owl.ObjectPropertyAssertion),
        ("infer_same_individuals", owl.SameIndividual),
    ]:
        assert kind not in map(type, sync_reasoner(onto.world).added)
        assert set(map(type, sync_reasoner(onto.world, **{option: True}).added)) == {kind}
    assert onto.third.equivalent_to == [onto.last]


@pytest.mark.parametrize("make", [farm, shop])
def test_a_second_run_changes_nothing_and_nothing_stated_is_lost(make):
    world = make().world
    loaded, stated = entities(world), triples(world)
    with_values(world)
    once, parents = triples(world), [list(each.is_a) for each in loaded]
    assert {triple[0] for triple in once - stated} == {world.get_ontology("http://inferrences/").graph.c}
    assert stated < once and with_values(world).added == ()
    assert (triples(world), [each.is_a for each in loaded]) == (once, parents)


def test_entities_that_are_loaded_later_look_the_same():
    world, copy = farm().world, World()
    world.get_ontology("http://example.org/farm#").save(saved := io.BytesIO())
    copy.get_ontology("http://example.org/farm#").load(fileobj=io.BytesIO(saved.getvalue()))
    with_links(copy)
    assert view(copy) == view_after(with_links, world)


def test_inferences_go_where_owlready2_puts_them():
    def holders(call):
        onto = farm()
        other, stated = onto.world.get_ontology("http://example.org/other#"), triples(onto.world)
        call(onto, other)
        return {onto.world.graph.context_2_user_context(new[0]).name for new in triples(onto.world) - stated}

    def within(onto, other):
        with other:
            sync_reasoner()

    assert holders(within) == {"other"}
    assert holders(lambda onto, _: sync_reasoner(onto)) == {"farm"}
    assert holders(lambda onto, _: sync_reasoner([onto])) == {"inferrences"}


def test_a_list_is_reasoned_over_alone_and_an_import_outside_it_is_told():
    onto = farm()
    herd = onto.world.get_ontology("http://example.org/herd#")
    herd.imported_ontologies.append(onto)
    with herd:
        bess = onto.Cow("bess")
    with pytest.warns(IncompleteWarning, match="the import <http://example.org/farm#?> is missing"):
        sync_reasoner([herd])
    assert not isinstance(bess, onto.Grazer)
    assert sync_reasoner([herd, onto]).complete and isinstance(bess, onto.Grazer)
    assert sync_reasoner(onto.world).complete
    herd.imported_ontologies.append(onto.world.get_ontology("http://example.org/never-loaded#"))
    assert [gap.kind for gap in reasoner_for(onto).consistent().gaps] == [GapKind.MISSING_IMPORT]


def test_an_inconsistency_is_explained_and_nothing_is_written():
    onto = farm()
    onto.clover.eats.append(onto.fly)
    stated = triples(onto.world)
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError, match="Animal DisjointWith Plant"):
        sync_reasoner(onto.world)
    assert triples(onto.world) == stated


def test_what_is_left_out_is_told_and_the_rest_is_written():
    onto = farm()
    onto.Cow.is_a.append(onto.near.max(1))
    with pytest.warns(IncompleteWarning, match="left out, because .*: Cow SubClassOf near max 1"):
        synced = sync_reasoner(onto.world)
    assert not synced.complete and onto.Grazer in onto.Cow.is_a


@pytest.mark.parametrize("calls", range(12))
def test_a_run_that_is_stopped_says_so_and_writes_only_what_follows(calls):
    onto, asked = farm(), iter(range(100))
    whole = set(with_links(farm().world).added)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", IncompleteWarning)
        synced = with_links(onto.world, limits=Limits(cancelled=lambda: next(asked) == calls))
    assert synced.stopped == bool(told) and (synced.stopped or calls)
    assert reasoner_for(farm()).entails(synced.added).holds and issubclass(onto.Cow, onto.Animal)
    assert synced.stopped or set(synced.added) == whole


def test_numbers_keep_their_value():
    onto = shop()
    with onto:
        Imp().set_as_rule(f"count(?o, ?n), multiply(?t, ?n, {10**18}) -> note(?o, ?t)")
        onto.Order("tiny", price=1e-07, count=30)
        onto.Order("long", price=0.1234567890123457, count=987654321)
    with_values(onto.world)
    assert (onto.tiny.total, onto.tiny.note) == (3e-06, [30 * 10**18])
    assert onto.long.total == pytest.approx(121932631.1)
    assert with_values(onto.world).added == ()


def test_dates_line_breaks_and_names_with_spaces_pass():
    onto = shop()
    noon = datetime.datetime(2024, 5, 1, 12)
    spaced = onto.Order("my order", price=6, count=2, remark=[noon, 'a "b"\r\n'])
    with_values(onto.world)
    assert (spaced.is_a, spaced.total, set(spaced.note)) == ([onto.Large], 12, set(spaced.remark))


def test_a_class_that_is_also_an_individual_keeps_its_parents():
    text = "SubClassOf(:Eagle :Bird) ObjectPropertyDomain(:in :Placed) ObjectPropertyAssertion(:in :Eagle :alps)"
    world = world_of(parse(text))
    eagle = world["urn:t:Eagle"]
    synced = sync_reasoner(world)
    assert eagle.is_a == [world["urn:t:Bird"]] and synced.reasoner.terms.axiom("Eagle Type Placed") in synced.added


@pytest.mark.parametrize("order", ["SubClassOf(:A :B)", "SubClassOf(:B :A)"])
def test_a_member_of_equivalent_classes_can_still_be_loaded(order):
    world = world_of(
        parse(f"EquivalentClasses(:A :B) {order} ObjectPropertyDomain(:r :A) ObjectPropertyAssertion(:r :x :x)")
    )
    sync_reasoner(world)
    assert isinstance(world["urn:t:x"], world["urn:t:A"]) and isinstance(world["urn:t:x"], world["urn:t:B"])


def test_constraints_and_rankings_take_part_and_defaults_are_not_written():
    def synced(case):
        return sync_reasoner(world_of(syntax.read(CASES / case).ontology.axioms))

    assert synced("constraints/upper-bound.ofn").reasoner.ask("Coach DisjointWith Minibus").answer is Answer.YES
    dogs = synced("ranked/sick-dog-other-rank.ofn")
    defaults = dogs.reasoner.realise().defaults
    assert defaults and not any(dogs.reasoner.ask(axiom).by_default for axiom in dogs.added)
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError):
        synced("ranked/sick-dog-unranked.ofn")


def test_a_value_that_owlready2_could_not_read_is_told_and_not_written():
    world = world_of(parse('ClassAssertion(DataHasValue(:share "1/3"^^owl:rational) :x)'))
    with pytest.warns(IncompleteWarning, match="owlready2 can't read its value: x share"):
        assert with_values(world).added == ()


def test_a_world_on_disk_keeps_the_inferences(tmp_path):
    world = farm().world
    world.set_backend(filename=str(tmp_path / "farm.db"))
    with_links(world)
    seen = view(world)
    world.save()
    world.close()
    assert view(World(filename=str(tmp_path / "farm.db"))) == seen


def test_a_reasoner_for_a_world_takes_names_and_changes_nothing():
    onto = farm()
    onto.Cow.label = ["dairy cow"]
    stated = triples(onto.world)
    assert reasoner_for(onto.world).ask("'dairy cow' SubClassOf Herbivore").answer is Answer.YES
    assert triples(onto.world) == stated


def test_what_is_no_world_is_refused():
    for wrong in "farm.owl", ["farm.owl"], farm().Cow:
        with pytest.raises(TypeError, match="an owlready2 World"):
            sync_reasoner(wrong)
    for wrong in [], [farm(), shop()]:
        with pytest.raises(ValueError, match="of one world"):
            sync_reasoner(wrong)


def test_the_farm_is_as_hermit_leaves_it():
    """But for the properties: owlready2 loses an equivalence that HermiT prints with an inverse in it."""
    ours, theirs = (view_after(sync, farm().world, properties=False) for sync in (with_links, with_hermit))
    assert ours == theirs


@pytest.mark.parametrize("make", [farm, shop])
def test_a_world_is_as_pellet_leaves_it(make):
    options = {"properties": False, "values": True}
    assert view_after(with_values, make().world, **options) == view_after(with_pellet, make().world, **options)


@pytest.fixture(scope="module")
def hermit():
    require("java")
    with Hermit(seconds=5) as running:
        yield running


# With seed 4 owlready2 can't load the world.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 16, 17])
def test_a_random_world_gets_all_that_hermit_writes_and_only_what_it_entails(hermit, seed):
    check_against(with_hermit, consistent_case(seed)[1], hermit)


# With seed 1 Pellet crashes.
@pytest.mark.parametrize("seed", [0, 2])
def test_a_random_world_with_rules_is_as_pellet_leaves_it(seed):
    rules = RandomRules(seed)
    axioms = [*(rules.general() for _ in range(7)), *(rules.fact() for _ in range(12))]
    ours, theirs = (view_after(sync, world_of(axioms), properties=False) for sync in (with_links, with_pellet))
    assert ours == theirs


def check_against(java, axioms, hermit):
    """HermiT's lists lack some links and equivalences that it confirms when it is asked."""
    ours, theirs = (view_after(sync, world_of(axioms)) for sync in (with_links, java))
    forms = {"above": "<{0}> {below} <{1}>", "equal": "<{0}> EquivalentTo <{1}>", "types": "<{0}> Type <{1}>"}
    forms["links"] = "<{0}> <{1}> <{2}>"
    terms, more = Reasoner(axioms).terms, []
    for key in sorted(key for key in {*ours, *theirs} if key[0] in forms):
        assert theirs.get(key, set()) <= ours.get(key, set())
        below = "SubClassOf" if isinstance(terms.get(key[1]), owl.Class) else "SubPropertyOf"
        extra = sorted(ours[key] - theirs.get(key, set()))
        more += [terms.axiom(forms[key[0]].format(*key[1:], each, below=below)) for each in extra]
    assert ours.get("empty") == theirs.get("empty")
    assert hermit.answers(axioms, more) == [False, *[True] * len(more)]
    assert more or ours == theirs
