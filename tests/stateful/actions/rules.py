"""Rankings, house rules, rule sets, standing queries, classifying and the report."""

from packages_app.actions.commit import pipeline
from packages_app.actions.packages import house_rules
from packages_app.actions.questions import question_jobs
from packages_app.actions.rankings import conflict_resolve, ranking_edit
from packages_app.actions.report import fixes, report_jobs
from packages_app.actions.rules import rule_sets, standing_queries
from packages_app.content.axiom_ids import axiom_iri
from packages_app.content.lines import write_line
from packages_app.models import Role
from tests.stateful.fresh import fresh
from tests.stateful.state import fact, short
from tests.stateful.steps import NotNow, Step, action


@action(3)
def rank(run):
    gate, package = run.editing()
    axioms = [run.stated(gate, run.state.closure(package.pk, through_views=False))[1] for _ in range(2)]
    words = f"{package.name} {[fact(write_line(each)) for each in axioms]}"
    return Step(gate, words, lambda: ranking_edit.rank(gate, package, *map(axiom_iri, axioms)))


@action(1, after=["rank"])
def unrank(run):
    pk, ranking = run.pick((pk, each) for pk, _, each in run.state.pages.facts if each.is_ranking)
    (gate, package), force = run.editing([pk]), run.chance(0.5)
    return Step(gate, package.name, lambda: ranking_edit.unrank(gate, package, *ranking.words[1:], force), force=force)


@action(1)
def remove_axiom(run):
    gate, package = run.editing()
    axiom = run.stated(gate, [package.pk])[1]
    going = fact(write_line(axiom))

    def do():
        conflict_resolve.remove_axiom(gate, package, axiom_iri(axiom))

    # A ranked axiom keeps its IRI when it is edited.
    return Step(gate, f"{package.name} {going}", do, may_remove=lambda each: each.head == going.head)


@action(2)
def add_house_rule(run):
    gate, package = run.somewhere(role=Role.MANAGER)
    if run.chance(0.5):
        rule = "report", "duplicate_label", ""
    else:
        term = run.other_class(gate, package)
        statement = f"SubClassOf(<{term}> <{run.other_class(gate, package, term)}>)"
        answer = fresh(run.state.logic(package.pk)).answer(statement)
        rule = "statement", statement, run.pick(each for each in house_rules.ANSWERS if each == answer)
    words = f"{package.name} {fact(rule[1]) if rule[2] else rule[1]} {rule[2]}"
    return Step(gate, words, lambda: house_rules.add_rule(gate, package, *rule, is_error=True))


@action(1, after=["add_house_rule"])
def remove_house_rule(run):
    number, pk, *_ = run.pick(run.state.rules)
    gate, package = run.somewhere([pk], Role.MANAGER)
    return Step(gate, f"{package.name} {number}", lambda: house_rules.remove_rule(gate, package, number))


@action(0.5)
def switch_rules(run):
    gate, package = run.editing([pk for pk, _, each in run.state.pages.facts if each.head == "DLSafeRule"])
    on, off = run.pick([(["set"], []), ([], ["set"])])
    words = f"{package.name} {'on' if on else 'off'}"
    return Step(gate, words, lambda: pipeline.save(gate, rule_sets.switching(gate, package, on, off)))


@action(0.3)
def propose_missing(run):
    with_need = [pk for pk, _, each in run.state.pages.facts if "ObjectSomeValuesFrom" in each.words]
    gate, package = run.somewhere(set(with_need).intersection(run.state.own), Role.MANAGER)

    def do():
        standing_queries.set_reading(gate, package, "propose")
        try:
            run.work()
            standing_queries.propose_missing(gate, package)
        finally:
            standing_queries.set_reading(gate, package, "owl")

    return Step(gate, package.name, do)


@action(0.7)
def register_query(run):
    gate = run.gate(run.pick(run.site.users))
    package = gate.graph.packages[run.pick(run.state.own)]
    term, is_sparql = run.other_class(gate, package), run.chance(0.3)
    text = f"SELECT ?x {{ ?x a <{term}> }}" if is_sparql else f"<{term}>"
    words = f"{package.name} {short(term)}"
    return Step(gate, words, lambda: standing_queries.register(gate, package, "query", text, is_sparql))


@action(0.5)
def classify(run):
    gate, package = run.somewhere()
    return Step(gate, package.name, lambda: question_jobs.start_classify(gate, package))


@action(1, after=["delete_page"])
def fix_report(run):
    """It declares the terms that are used and not declared."""
    if not run.ever_declared.keys() - run.state.pages.declared.keys():
        raise NotNow
    gate, package = run.editing()
    report = report_jobs.report_or_job(gate, package, "owl2-dl")
    name = run.pick(row.fix for row in getattr(report, "rows", ()) if row.fix)
    return Step(gate, f"{package.name} {name}", lambda: pipeline.save(gate, fixes.fixing(gate, package, [name])))
