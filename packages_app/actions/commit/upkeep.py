"""After an edit, each kind of job that keeps something current is asked to start its jobs."""

from collections.abc import Collection

from packages_app.access.gate import Gate
from packages_app.jobs.kinds import all_kinds


def after_edit(edited: Collection[int]) -> None:
    """`edited` are the packages whose logic has changed."""
    gate = Gate.system()
    touched = set(gate.graph.importers(*edited))
    for kind in sorted(all_kinds().values(), key=lambda kind: kind.place_after_edit):
        if kind.after_edit:
            kind.after_edit(gate, touched)
