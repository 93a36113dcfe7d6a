"""The rules that hold in a package."""

from packages_app.access.gate import Gate
from packages_app.content.triggers import PageFeature
from packages_app.models import Package, PageVersion, Trigger
from packages_app.reading.pages.axioms import Stated
from packages_app.storage.pages import store
from reasoner import owl


def rules_in(gate: Gate, package: Package) -> list[tuple[owl.DLSafeRule, Stated]]:
    """Its own and those of its imports, switched off or not."""
    scope = gate.scope(package)
    having = Trigger.objects.filter(key__within=[PageFeature.KEYS_OR_RULES.key(pk) for pk in scope.shown]).values(
        "version"
    )
    pages = store.load(PageVersion.objects.live().filter(pk__in=having).order_by("package", "pk"))
    return [
        (line, Stated(line, gate.graph.packages[page.package], page.iri))
        for page in pages
        for line in (scope.hidden | gate.hidden(page.package)).visible_lines(page)
        if isinstance(line, owl.DLSafeRule)
    ]
