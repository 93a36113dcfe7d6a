"""Inferred facts on the pages of individuals and properties, and for programs."""

import os

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.questions import fact_jobs
from packages_app.actions.rankings.ranking_edit import rank
from packages_app.content.axiom_ids import axiom_iri
from packages_app.models import InferredFact, Job, Kind, Package, Role
from packages_app.reasoning.inferences import facts
from packages_app.reasoning.loading import loader
from packages_app.reasoning.loading.loader import Loader
from reasoner import Limits, Reasoner, owl
from reasoner.modules.islands import link_of
from reasoner.syntax.functional import read_axiom
from tests.generators.splitting import generator, mostly_consistent, spread, with_rankings
from tests.support.calls import call, post, request, result
from tests.support.pages import Html, at, client_of, read, send
from tests.support.wiki import edit, gate, iri, person, upload
from tests.support.zoo import make_zoo

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("worker")]
SEEDS = range(*map(int, os.environ.get("WIKINT_SEEDS", "1 7").split()))


def declared(kind, names):
    return " ".join(f"Declaration({kind}(:{name}))" for name in names.split())


LINKS = f"""
{declared("ObjectProperty", "parent child grandparent relative")} {declared("NamedIndividual", "ann bea cy dan")}
InverseObjectProperties(:parent :child) SubObjectPropertyOf(:grandparent :relative)
SubObjectPropertyOf(ObjectPropertyChain(:parent :parent) :grandparent)
ObjectPropertyAssertion(:parent :ann :bea) ObjectPropertyAssertion(:parent :bea :cy)
"""
AREA = f"""
{declared("DataProperty", "width height area")} {declared("NamedIndividual", "plot")}
DataPropertyAssertion(:width :plot "3"^^xsd:integer) DataPropertyAssertion(:height :plot "4"^^xsd:integer)
DLSafeRule(
    Body(DataPropertyAtom(:width Variable(:x) Variable(:w)) DataPropertyAtom(:height Variable(:x) Variable(:h))
        BuiltInAtom(<http://www.w3.org/2003/11/swrlb#multiply> Variable(:a) Variable(:w) Variable(:h)))
    Head(DataPropertyAtom(:area Variable(:x) Variable(:a))))
"""


def listed(client, term, token=None, package="kin", **more):
    found = result(client, "reason.facts", token, package=package, term=term, **more)
    return [
        (
            each["subject"]["label"],
            each["property"]["label"] if each["property"] else "=",
            each["object"]["label"] if each["object"] else each["value"]["text"],
        )
        for each in found["items"]
    ]


def test_chains_inverses_and_sub_properties(client):
    upload("kin", LINKS)
    assert listed(client, "ann") == [("ann", "grandparent", "cy"), ("ann", "relative", "cy"), ("bea", "child", "ann")]
    assert listed(client, "child") == [("bea", "child", "ann"), ("cy", "child", "bea")]
    assert listed(client, "parent") == listed(client, "dan") == []


def test_sameness_and_what_it_brings(client):
    kin = upload("kin", LINKS + "FunctionalObjectProperty(:parent) ObjectPropertyAssertion(:parent :ann :dan)")
    assert listed(client, "dan")[:3] == [("dan", "=", "bea"), ("dan", "child", "ann"), ("dan", "parent", "cy")]
    assert "The same as bea inferred" in read(client, at("term", kin, "kin:dan"))


def test_a_rules_value_is_shown_and_explained_and_follows_edits(client):
    kin, ann = upload("kin", AREA), person("ann", kin=Role.EDITOR)
    page = at("term", kin, "kin:plot")
    assert "Working out its inferred facts" in read(client, page)
    panel = client.get(at("facts", kin, "kin:plot", panel=1), headers={"HX-Request": "true"})
    assert "area 12 inferred Why?" in Html(panel).text
    assert "area 12 inferred Why?" in read(client, page)
    assert "plot 12 inferred Why?" in read(client, at("facts", kin, "kin:area"))
    assert "multiply" in send(client, f"/p/{kin.name}/why", statement=InferredFact.objects.first().line)
    edit(ann, kin, "kin:plot", "3", "5")
    assert "area 12" not in read(client, page)
    assert listed(client, "plot") == [("plot", "area", "20")]


def test_an_agent_reads_them(client):
    upload("kin", LINKS)
    arguments = {"package": "kin", "term": "ann"}
    reply = post(client, request("tools/call", name="read_term", arguments=arguments), path="/mcp").json()
    inferred = [line for line in reply["result"]["content"][0]["text"].splitlines() if line.startswith("Inferred")]
    assert len(inferred) == 3 and "grandparent cy" in inferred[0]


def test_many_are_paged_without_those_that_are_hidden(client):
    people = [f"p{number:02}" for number in range(70)]
    links = "".join(f"ObjectPropertyAssertion(:parent :{who} :dan)" for who in people)
    hidden = "".join(f'AnnotationAssertion(wikint:visibility :{who} "private")' for who in (*people[:10], "relative"))
    kin = upload("kin", LINKS + declared("NamedIndividual", " ".join(people)) + links + hidden)
    first = result(client, "reason.facts", package="kin", term="dan", limit=50)
    assert [each["object"]["label"] for each in first["items"]] == people[10:60]
    assert [who for *_, who in listed(client, "dan", cursor=first["next"])] == people[60:]
    assert ("ann", "relative", "cy") not in listed(client, "ann")
    assert "All inferred facts" in read(client, at("term", kin, "kin:dan"))
    last = read(client, at("facts", kin, "kin:dan", offset=50))
    assert last.count("Why?") == 10 and "Previous" in last and "Next" not in last
    assert read(client_of(person("ann", kin=Role.READER)), at("facts", kin, "kin:dan", offset=50)).count("Why?") == 20


def test_a_default_is_marked(client):
    flying = f"ObjectHasValue(<{iri('kin:moves')}> <{iri('kin:air')}>)"
    general = f"SubClassOf(<{iri('kin:Bird')}> {flying})"
    special = f"SubClassOf(<{iri('kin:Penguin')}> ObjectComplementOf({flying}))"
    body = f"{general} {special} SubClassOf(:Penguin :Bird) ClassAssertion(:Bird :tweety)"
    kin = upload("kin", body + declared("NamedIndividual", "tweety air") + declared("ObjectProperty", "moves"))
    rank(Gate.system(), kin, *(axiom_iri(read_axiom(each)) for each in (special, general)))
    assert "moves air by default Why?" in read(client, at("facts", kin, "kin:tweety"))
    assert result(client, "reason.facts", package="kin", term="moves")["items"][0]["by_default"]


def test_an_incomplete_result_and_a_contradiction_are_told(client):
    kin = upload("kin", LINKS, ["absent"])
    assert "import" in result(client, "reason.facts", package="kin", term="ann")["gaps"][0]
    assert "Some facts may be missing" in read(client, at("term", kin, "kin:ann"))
    odd = upload("odd", LINKS + "NegativeObjectPropertyAssertion(:child :bea :ann)")
    assert "contradicts itself" in call(client, "reason.facts", package="odd", term="ann")["error"]["message"]
    assert "Why?" in (page := read(client, at("facts", odd, "odd:ann"))) and "grandparent" not in page


def test_an_individual_without_a_page_has_facts_too(client):
    kin = upload("kin", LINKS + "ObjectPropertyAssertion(:parent :cy :eve)")
    assert "child cy inferred" in read(client, at("facts", kin, "kin:eve"))


def test_a_class_starts_no_job_and_readers_start_only_a_few(client, monkeypatch):
    zoo, *_ = make_zoo()
    assert "nferred facts" not in read(client, at("term", zoo, "zoo:Dog"))
    assert listed(client, "Dog", package="zoo") == [] and not Job.objects.filter(kind=fact_jobs.FACTS.name)
    kin = upload("kin", LINKS)
    monkeypatch.setattr(fact_jobs, "MOST_UNFINISHED", 2)
    for who in ("ann", "ann", "bea", "cy"):
        assert fact_jobs.obtain(gate(), kin, iri(f"kin:{who}"), Kind.INDIVIDUAL, -1) is None
    assert Job.objects.filter(kind=fact_jobs.FACTS.name).count() == 2


def found_in(package, term, kind):
    job = Job.objects.create(
        kind=fact_jobs.FACTS.name, package=package, parameters={"term": term.iri, "kinds": int(kind)}
    )
    outcome = facts.work_out(job, Loader.of(Package.objects.get(pk=package.pk), Limits(5)))
    rows = InferredFact.objects.filter(job=job).values_list("line", "by_default")
    return outcome, {(read_axiom(line), by_default) for line, by_default in rows}


def is_stated(fact, axioms):
    if isinstance(fact, owl.SameIndividual):
        return any(type(each) is type(fact) and set(fact.operands) <= set(each.operands) for each in axioms)
    return any(
        link_of(each) == link_of(fact) if link_of(fact) else owl.without_annotations(each) == fact for each in axioms
    )


def compare_with_the_whole(package, axioms, terms):
    whole = Reasoner(axioms).facts(limits=Limits(3))
    if whole.stopped:
        return
    new = [fact for fact in whole.strict | whole.defaults if not is_stated(fact, axioms)]
    for term, kind in terms:
        outcome, found = found_in(package, term, kind)
        if not any(gap.kind in loader.STOPS for gap in outcome.gaps):
            naming = [f for f in new if (term == f.operands[0] if hasattr(f, "operands") else term in owl.walk(f))]
            assert (outcome.consistent, found) == (whole.consistent, {(f, f not in whole.strict) for f in naming}), term


@pytest.mark.parametrize("seed", SEEDS)
def test_islands_give_the_facts_of_the_whole(seed, monkeypatch):
    made = generator(seed)
    axioms = mostly_consistent(made)
    axioms += [owl.ObjectPropertyAssertion(made.role(), *made.rng.choices(made.individuals, k=2)) for _ in range(3)]
    if seed % 5 == 0:
        axioms = with_rankings(axioms, made.rng)
    monkeypatch.setattr(loader, "BATCH", 1)
    kinds = {
        owl.NamedIndividual: Kind.INDIVIDUAL,
        owl.ObjectProperty: Kind.OBJECT_PROPERTY,
        owl.DataProperty: Kind.DATA_PROPERTY,
    }
    terms = {
        term for axiom in axioms for term in owl.signature(axiom) if type(term) in kinds and "w3.org" not in term.iri
    }
    compare_with_the_whole(spread(axioms, made.rng, "p")[0], axioms, [(term, kinds[type(term)]) for term in terms])


def test_islands_keep_paths_and_other_names(client, monkeypatch):
    monkeypatch.setattr(loader, "BATCH", 1)
    links = ["in :a :b", "in :b :c", "in :c :d", "knows :e :d", "knows :f :d", "knows :g :twin"]
    body = "TransitiveObjectProperty(:in) SubObjectPropertyOf(:knows :met) SameIndividual(:d :twin)"
    names = declared("ObjectProperty", "in knows met") + declared("NamedIndividual", "a b c d e f g twin")
    upload("kin", names + body + "".join(f"ObjectPropertyAssertion(:{each})" for each in links))
    assert [end for *_, end in listed(client, "a")] == ["c", "d", "twin"]
    assert [who for who, how, _ in listed(client, "d") if how == "met"] == ["e", "f", "g"]
    assert listed(client, "met") == [(who, "met", end) for who in "efg" for end in ("d", "twin")]
