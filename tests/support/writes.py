"""Writing bare edits to pages."""

from packages_app.actions.commit import pipeline, writer
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan


def apply(gate, edits, summary, options=None, operation=Operation.EDIT):
    """By the writer alone, without the reasoner and the house rules. Gives the change's number."""
    return writer.write(gate, Plan.of(edits, summary, operation, options), lambda *_: None)


def save(gate, edits, summary, force=False):
    """As an ordinary edit. Gives the change's number."""
    return pipeline.save(gate, Plan.of(edits, summary), force).number
