"""Repairs of an unwanted inference."""

from packages_app.actions.commit import pipeline
from packages_app.actions.questions import advice_jobs, repair_apply
from packages_app.content.lines import write_line
from packages_app.jobs import worker
from packages_app.jobs.results import read_job
from reasoner import owl
from tests.stateful.state import fact
from tests.stateful.steps import NotNow, Step, action


@action(1)
def repair(run):
    gate, package = run.editing()
    axiom = run.stated(gate, [package.pk])[1]
    if gate.proposing or not isinstance(axiom, owl.SubClassOf):
        raise NotNow
    job = advice_jobs.start_repairs(gate, package, owl.without_annotations(axiom), 2)
    worker.run_job(str(job.pk))
    found = read_job(gate, job.pk).result
    chosen = run.pick(found.repairs if found else ())
    going = [fact(write_line(each.stated.line)) for each in chosen.amendments]

    def do():
        pipeline.save(gate, repair_apply.repairing(gate, job.pk, chosen.number))

    return Step(gate, f"{package.name} {going}", do, may_remove=lambda each: each.head in {f.head for f in going})
