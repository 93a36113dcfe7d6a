"""A repository, a colleague who works in a clone of it, and a wiki that is linked to it."""

from packages_app.access.gate import Gate
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.api.methods import changes
from packages_app.models import Package, Role
from packages_app.reading.git import links
from packages_app.reading.history.history import recent_changes
from tests.support.peers.colleague import FILE
from tests.support.wiki import gate, person, script


class Linked:
    """`ada` manages the ontology `zoo`, which came from the colleague's repository."""

    def __init__(self, colleague, address=None, history=0, path=FILE, **more):
        self.colleague = colleague
        self.settings = link_edit.Settings(str(address or colleague.hub), path, "main", **more)
        self.repository = link_edit.link_named(Gate.system(), "zoo", self.settings, "anyone", history)
        self.sync()
        self.zoo = Package.objects.get(name="zoo")
        self.ada = person("ada", zoo=Role.MANAGER)

    def sync(self, expected="in_step"):
        sync_repository(self.repository.pk)
        link = links.shown(Gate.system(), self.repository)
        assert link.state == expected, link.details.detail
        return link.details

    def settle(self, side, expected="in_step"):
        pause = links.shown(gate(self.ada), self.repository).details.pause
        link_edit.settle(gate(self.ada), self.repository, pause.mark, side)
        return self.sync(expected)

    def edit(self, add=None, remove=None, summary="", by=None):
        lists = {"add": (add,) if add else (), "remove": (remove,) if remove else ()}
        return changes.apply(gate(by or self.ada), "zoo", summary=summary, force=True, **lists).change

    def relabel(self, name, old, new, summary=""):
        return self.edit(label(name, new), label(name, old), summary)

    def page(self, name):
        return script(self.ada, self.zoo, f"zoo:{name}")

    def history(self):
        """The oldest first."""
        return [(each.author, each.summary) for each in recent_changes(Gate.system())][::-1]

    def assert_at_rest(self):
        """Another sync adds nothing on either side."""
        before = self.history(), self.colleague.branches()
        self.sync()
        assert (self.history(), self.colleague.branches()) == before


def label(name, text):
    return f'AnnotationAssertion(rdfs:label :{name} "{text}")'
