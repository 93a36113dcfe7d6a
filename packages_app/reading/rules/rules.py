"""The rules that hold in a package."""

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.triggers import PageFeature
from packages_app.models import Package, PageVersion, Trigger
from packages_app.reading.pages.axioms import Stated
from reasoner import owl


def rules_in(gate: Gate, package: Package) -> list[tuple[owl.DLSafeRule, Stated]]:
    """Its own and those of its imports, switched off or not."""
    scope = gate.scope(package)
    having = Trigger.objects.filter(key__within=[PageFeature.KEYS_OR_RULES.key(pk) for pk in scope.shown]).values(
        "version"
    )
    pages = restrict(gate, PageVersion.objects.live().filter(pk__in=having).order_by("package", "pk"), scope)
    return [
        (line, Stated(line, gate.graph.packages[page.package], page.iri))
        for page in pages
        for line in page.lines
        if isinstance(line, owl.DLSafeRule)
    ]
