import os
from random import Random

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan
from packages_app.actions.packages import house_rules
from packages_app.actions.pages.page_edit import save_page
from packages_app.actions.proposals.proposal_review import accept
from packages_app.actions.shapes.report_jobs import violations_or_job
from packages_app.actions.shapes.shape_choice import choose_shapes
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.content.home_pages import place
from packages_app.content.lines import read_line, write_line
from packages_app.errors import CheckFailed, Invalid
from packages_app.models import Job, Package, Role
from packages_app.reading.files.downloads import UnfilteredInferences
from packages_app.reading.files.export import export, snapshot_of
from packages_app.reading.pages.pages import own_lines
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.releases.artefacts import ArtefactChoice, download_artefacts
from packages_app.reading.shapes.states import PackageState
from packages_app.reasoning.checks.house_rules import Occasion
from packages_app.reasoning.shapes import report as reports
from packages_app.reasoning.shapes.shown import all_gaps, shown
from reasoner import syntax
from reasoner.limits import Limits
from reasoner.shapes import Shapes, graph_of, validate
from tests.support.calls import post, request, result
from tests.support.shapes import EX, KENNEL, PREFIXES, random_statement, uploaded, varied_shapes
from tests.support.wiki import BASE, finished, gate, person, propose, upload

pytestmark = pytest.mark.django_db


@pytest.fixture
def kennel():
    return uploaded(KENNEL)


@pytest.fixture
def eve(kennel):
    return person("eve", kennel=Role.MANAGER)


def saved(user, package, name, old, new):
    script = read_script(gate(user), package, EX + name)
    assert old in script.text
    text = script.text.replace(old, new) if old else f"{script.text}\n{new}"
    return save_page(gate(user), package, EX + name, text, script.version)


def listed(user, package):
    state, report = violations_or_job(gate(user), package)
    said = [f"{each.who}: {each.message}" for each in shown(state, report.findings.violations)]
    return sorted(said), all_gaps(state, report.findings)


def test_a_save_tells_of_what_it_brings_also_on_other_pages(kennel, eve):
    assert listed(None, kennel) == ([], [])
    assert saved(eve, kennel, "rex", "age 3", "age 31").cautions == (
        "Against a shape: Rex – “age in years”: 31 must be at most 30.",
    )
    assert saved(eve, kennel, "rex", '"Rex"', '"Rexy"').cautions == ()
    assert saved(eve, kennel, "ann", "person", "Puppy").cautions == (
        "Against a shape: Ann – “owner” needs at least 1 value.",
        "Against a shape: Rexy – “owner”: Ann must be of the class person.",
    )
    assert len(listed(None, kennel)[0]) == 3


def test_a_house_rule_holds_for_saves_proposals_and_releases(kennel, eve):
    saved(eve, kennel, "rex", "age 3", "age 31")
    house_rules.add_rule(gate(eve), kennel, "shapes", is_error=True)
    assert saved(eve, kennel, "rex", '"Rex"', '"Rexy"').change
    with pytest.raises(CheckFailed, match=r"house rule forbids.*Ann must be of the class person"):
        saved(eve, kennel, "ann", "person", "owl:Thing")
    proposal = propose(eve, kennel, "kennel:rex", "Facts: size Ann")
    with pytest.raises(CheckFailed, match="Ann must be one of small, large"):
        accept(gate(eve), proposal.pk, proposal.revision)
    (breach,) = house_rules.run_rules(gate(eve), [kennel], Limits, Occasion.RELEASE)
    assert breach.is_error and "31 must be at most 30" in breach.message
    # A fault that goes with its term to a new IRI isn't new.
    assert pipeline.save(gate(eve), refactoring.renaming(gate(eve), kennel, EX + "rex", EX + "max")).change


def test_shapes_come_from_imports_or_a_named_package(kennel, eve):
    saved(eve, kennel, "rex", "age 3", "age 31")
    importer = upload("town", f"ClassAssertion(<{EX}Puppy> :fido)", ["kennel"])
    assert listed(None, importer) == (["fido: “owner” needs at least 1 value."], [])
    strict = uploaded(":S sh:targetClass :Person ; sh:class :Dog .", "strict", Package.Readers.MEMBERS)
    admin = person("root", admin=True)
    choose_shapes(gate(admin), kennel, strict, inferences=False)
    assert listed(admin, kennel)[0][0] == "Ann: It must be of the class dog."
    said, (gap,) = listed(None, kennel)
    assert len(said) == 1 and "you may not read" in gap and "strict" not in gap
    house_rules.add_rule(gate(eve), Package.objects.get(name="kennel"), "shapes", is_error=True)
    breaches = house_rules.run_rules(gate(eve), [kennel], Limits, Occasion.RELEASE)
    assert [each.is_error for each in breaches if "you may not read" in each.message] == [True]


def test_inferences_count_if_the_package_chooses(kennel, eve):
    saved(eve, kennel, "ann", "person", "owl:Thing")
    saved(eve, kennel, "owner", "", "Range: person")
    assert len(listed(eve, kennel)[0]) == 1
    choose_shapes(gate(eve), kennel, None, inferences=True)
    assert listed(eve, kennel) == ([], [])
    (caution,) = (
        saved(eve, kennel, "age", "", "Domain: dog").cautions + saved(eve, kennel, "ann", "", "Facts: age 9").cautions
    )
    assert "Ann – “owner” needs at least 1 value" in caution
    assert listed(eve, kennel) == (["Ann: “owner” needs at least 1 value."], [])


def test_an_ill_formed_shape_is_refused_at_the_edit_and_named_in_a_file(kennel, eve):
    with pytest.raises(Invalid, match="“dog shape”: sh:closed must be true or false"):
        saved(eve, kennel, "DogShape", "", 'Annotations: sh:closed "yes"')
    other = uploaded(':S sh:targetNode :a ; sh:class :B ; sh:property [ sh:path :p ; sh:minCount "x" ] .', "other")
    said, (gap,) = listed(None, other)
    assert len(said) == 1 and gap.startswith("The part of “S” about p was left out")
    assert saved(person("root", admin=True), other, "S", "", 'Annotations: rdfs:label "mine"').change


QUERY = f':Q sh:targetNode :rex ; sh:sparql [ sh:select "PREFIX k: <{EX}> SELECT $this {{ $this k:age ?x }}" ] .'


def test_release_files_have_no_part_of_a_shape_that_names_a_hidden_term():
    system, kennel = Gate.system(), uploaded(KENNEL + QUERY)
    set_visibility(system, kennel, EX + "age", "private", confirmed=True)
    choice, inferences = ArtefactChoice("full"), UnfilteredInferences({}, [], True)
    [content] = download_artefacts(system, snapshot_of(system, kennel), inferences, choice).files.values()
    assert b"minCount" in content and b"k:age" not in content and b"age in years" not in content


def test_an_outsider_cannot_take_away_a_query_that_names_a_hidden_term():
    base = uploaded(":age a owl:DatatypeProperty .", "base")
    other = uploaded(f"<{BASE}kennel> owl:imports <{BASE}base> . {QUERY}")
    set_visibility(Gate.system(), base, EX + "age", "private", confirmed=True)
    lines = own_lines(Gate.system(), other, EX + "Q")
    pipeline.save(gate(person("otto", kennel=Role.EDITOR)), Plan.of([PageEdit(other, EX + "Q", remove=lines)]))
    assert [line for line in lines if line not in own_lines(Gate.system(), other, EX + "Q")] == [
        line for line in lines if "targetNode" in write_line(line)
    ]


@pytest.mark.parametrize("secret", ["age", "large", "DogShape", "ann"])
def test_nothing_of_a_hidden_term_is_shown(client, secret):
    kennel = uploaded(KENNEL + QUERY + ":rex :age 40 ; :size :rex ; :owner :small .")
    eve = person("eve", kennel=Role.MANAGER)
    words = {"age": ["age", "40"], "large": ["large"], "DogShape": ["DogShape", "dog shape"], "ann": ["#ann", '"Ann"']}

    def told():
        found = result(client, "shapes.validate", package="kennel")
        assert found["complete"]
        lines = export(gate(), kennel)
        seen = [found, result(client, "shapes.get", package="kennel", term=EX + "Dog")]
        seen += [read_script(gate(), kennel, EX + name).text for name in ("Q", "DogShape") if name != secret]
        return str([*seen, *map(write_line, [*lines.axioms, *lines.triples])]).replace("message", "")

    assert all(word in told() for word in words[secret])
    set_visibility(gate(eve), kennel, EX + secret, "private", confirmed=True)
    assert not any(word in told() for word in words[secret])
    assert len(listed(eve, kennel)[0]) == 6


def test_shapes_follow_renaming_and_deleting(eve, kennel, client):
    def rows():
        (shape,) = result(client, "shapes.get", package="kennel", term=EX + "Puppy")
        assert not shape["problems"]
        return [(row["path"], row["classes"], row["choices"]) for row in shape["properties"]]

    pipeline.save(gate(eve), refactoring.renaming(gate(eve), kennel, EX + "owner", EX + "keeper"))
    pipeline.save(gate(eve), refactoring.renaming(gate(eve), kennel, EX + "DogShape", EX + "Shape"))
    assert rows()[0] == (f"<{EX}keeper>", [EX + "Person"], None)
    for name in ("Person", "small", "age"):
        pipeline.save(gate(eve), refactoring.deleting(gate(eve), kennel, EX + name))
    assert rows() == [(f"<{EX}keeper>", [], None), (f"<{EX}size>", [], [f"<{EX}large>"])]
    assert "maxInclusive" not in str(export(gate(), kennel).axioms)


def test_a_query_that_cannot_follow_a_renaming_says_so():
    kennel = uploaded(
        KENNEL + f':Q sh:targetNode :rex ; sh:sparql [ sh:select "SELECT $this {{ $this <{EX}age> 0 }}" ] .'
    )
    inside = gate(person("eve", kennel=Role.MANAGER))
    cautions = pipeline.save(inside, refactoring.renaming(inside, kennel, EX + "age", EX + "years")).cautions
    assert f"The query of “Q” still names <{EX}age>. Edit it by hand." in cautions


def test_a_large_package_goes_to_a_worker_and_is_then_kept_current(kennel, eve, monkeypatch, client):
    saved(eve, kennel, "rex", "age 3", "age 31")
    monkeypatch.setattr(reports, "MOST_AT_ONCE", 5)
    job = violations_or_job(gate(eve), kennel)
    assert isinstance(job, Job)
    finished(eve, job)
    saved(eve, kennel, "rex", "age 31", "age 32")
    assert listed(eve, kennel)[0] == ["Rex: “age in years”: 32 must be at most 30."]
    call = request("tools/call", name="validate_shapes", arguments={"package": "kennel"})
    assert "32 must be at most 30" in post(client, call, path="/mcp").json()["result"]["content"][0]["text"]


def test_a_check_that_runs_out_of_time_says_so(kennel, eve, settings):
    settings.WIKINT_CHECK_SECONDS = 0
    assert "check against shapes is incomplete" in saved(eve, kennel, "rex", "age 3", "age 31").cautions[0]


def test_an_edit_inside_an_unnamed_value_reaches_the_term_that_has_it():
    shape = ":S sh:targetClass :Dog ; sh:property [ sh:path ( :weight :kilos ) ; sh:maxInclusive 90 ] ."
    kennel = uploaded(KENNEL + shape + ":rex :weight _:w . _:w :kilos 20 . :tom a :Dog ; :owner :ann ; :weight _:w .")
    eve = person("eve", kennel=Role.MANAGER)
    assert listed(eve, kennel) == ([], [])
    state = PackageState.live(gate(eve), kennel)
    (lines,) = state.pages([(kennel.pk, EX + "rex")]).values()
    (line,) = (each for each in lines if "kilos" in write_line(each))
    edit = PageEdit(kennel, EX + "rex", [read_line(write_line(line).replace('"20"', '"99"'))], [line])
    assert len(pipeline.save(gate(eve), Plan.of([edit])).cautions) == 2
    assert [text.split(":")[0] for text in listed(eve, kennel)[0]] == ["Rex", "tom"]


def lines_of(text):
    declared = ":p a owl:ObjectProperty . :q a owl:ObjectProperty . :n a owl:DatatypeProperty ."
    return syntax.read_bytes(f"{PREFIXES}{declared}{text}".encode(), "edit.ttl").ontology.axioms[3:]


@pytest.mark.parametrize("seed", range(int(os.environ.get("WIKINT_SHAPE_SEEDS", "1"))))
def test_the_kept_report_equals_a_fresh_run_after_random_edits(seed, monkeypatch):
    random, said = Random(seed), set()
    kennel = uploaded(
        varied_shapes() + ":p a owl:ObjectProperty . :q a owl:ObjectProperty . :n a owl:DatatypeProperty ."
    )
    inside = gate(person("eve", kennel=Role.MANAGER))
    violations_or_job(inside, kennel)
    whole = reports.whole_report
    monkeypatch.setattr(reports, "whole_report", None)
    sizes = set()
    for _ in range(16):
        shapes = [(f"S{random.randrange(12)}", each) for each in ("sh:deactivated true", "sh:targetClass :D")]
        chosen = {random_statement(random) for _ in range(3)} | {random.choice([*shapes, *sorted(said)])}
        edits = [
            PageEdit(kennel, page, *([[], lines] if each in said else [lines]))
            for each in sorted(chosen)
            for page, lines in place(lines_of(":{} {} .".format(*each))).items()
        ]
        said ^= chosen
        pipeline.save(inside, Plan.of(edits, operation=Operation.FETCH_FROM_SITE))
        kept = violations_or_job(inside, kennel)[1].findings
        assert sorted(map(repr, kept.violations)) == sorted(
            map(repr, whole(inside, kennel, Limits()).findings.violations)
        )
        sizes.add(len(kept.violations))
    exported = graph_of([export(inside, kennel)])
    assert len(validate(Shapes(exported), exported).violations) == len(kept.violations)
    assert len(sizes) > 5 and not PackageState.live(inside, kennel).shapes.problems
