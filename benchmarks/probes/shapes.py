import resource
import statistics

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline, precheck
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.reading.shapes.states import PackageState
from packages_app.reasoning.shapes.foresight import shape_warnings
from packages_app.reasoning.shapes.report import up_to_date, whole_report
from reasoner import owl
from reasoner.limits import Limits

SAMPLE = 9
EX = "https://example.org/kennel#"


def used() -> float:
    """Seconds of CPU, with those of the processes that validate."""
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def times(name: str) -> dict[str, float]:
    """Each edit gives a dog a second owner, who then has a dog too many."""
    gate = Gate.system()
    package, start = gate.package(name), used()
    report = whole_report(gate, package, Limits())
    whole, checking, updating = used() - start, [], []
    for number in range(1, SAMPLE + 1):
        dog, person = (owl.NamedIndividual(f"{EX}{kind}{number * 100}") for kind in ("dog", "person"))
        edits = [
            PageEdit(package, dog.iri, [owl.ObjectPropertyAssertion(owl.ObjectProperty(EX + "owner"), dog, person)])
        ]
        start = used()
        precheck.require_sound_shapes(gate, edits, Operation.EDIT, Options())
        assert len(list(shape_warnings(precheck.shape_change(gate, edits, Options())))) == 2
        checking.append(used() - start)
        # The reasoner's check is no part of what is timed.
        pipeline.save(gate, Plan.of(edits, operation=Operation.FETCH_FROM_SITE))
        start = used()
        report = up_to_date(PackageState.live(gate, package), report)
        updating.append(used() - start)
        assert report and len(report.findings.violations) == 2 * number
    return {
        "The wiki's first report": whole,
        "The check of an edit, median": statistics.median(checking),
        "The report after an edit, median": statistics.median(updating),
    }
