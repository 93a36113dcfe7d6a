import statistics
from time import process_time

from benchmarks.probes.loading import random_classes
from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.reading.report import current
from packages_app.reasoning.checks.report_rules import report_warnings
from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL

SAMPLE = 15


def times(name: str) -> dict[str, float]:
    """Each edit gives a random class a second label, which is the same for all."""
    gate = Gate.system()
    package, start = gate.package(name), process_time()
    current.whole_report(gate, package, "foundry")
    whole, warning, updating = process_time() - start, [], []
    for term in random_classes(package, SAMPLE):
        label = owl.AnnotationAssertion(owl.AnnotationProperty(RDFS_LABEL), owl.IRI(term.iri), owl.Literal("twin"))
        edits, start = [PageEdit(package, term.iri, [label])], process_time()
        assert report_warnings(gate, edits, {})
        warning.append(process_time() - start)
        pipeline.save(gate, Plan.of(edits))
        start = process_time()
        report = current.remembered_report(gate, package, "foundry")
        assert report and term.iri in {row.term for row in current.rows_by_rule(report, "foundry")["multiple_labels"]}
        updating.append(process_time() - start)
    return {
        "The wiki's first report": whole,
        "What a save newly breaks, median": statistics.median(warning),
        "The report after an edit, median": statistics.median(updating),
    }
