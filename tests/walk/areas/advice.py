"""Arguments in steps, repairs and counter-examples."""

from packages_app.actions.questions.advice_jobs import start_repairs, start_why_not
from tests.support.secrets import SECRET
from tests.support.wiki import finished, gate
from tests.walk.visits import get, post, rpc

STATEMENTS = ("Pill SubClassOf Drug", "Pill SubClassOf Dud", "Dud SubClassOf Nothing")


def plant(site):
    outsider = gate(site.outsider)
    site.advice = [
        start(outsider, site.clinic, each) for start in (start_repairs, start_why_not) for each in STATEMENTS
    ]
    for job in site.advice:
        finished(site.outsider, job)


def visits(site):
    for statement in (STATEMENTS[0], f"Pill SubClassOf <{SECRET}>"):
        yield post("/p/clinic/repairs", statement=statement)
        yield post("/p/clinic/why-not", statement=statement)
    for job in site.advice:
        yield get(f"/jobs/{job.pk}")
        yield rpc("job.get", job=str(job.pk))
    for number in (1, 2):
        yield post(f"/jobs/{site.advice[0].pk}/repair", repair=number, preview=1)
        yield rpc("reason.repair", job=str(site.advice[0].pk), number=number, dry_run=True)
