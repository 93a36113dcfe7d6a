"""What an extract or a pin holds of its source. Hidden axioms are included: the source's gate still guards them."""

from collections.abc import Collection, Iterator

from packages_app.access.graph import PackageGraph
from packages_app.access.hiding import Hidden
from packages_app.content.blank_nodes import apart
from packages_app.content.lines import Line
from packages_app.models import PageVersion, key_of
from packages_app.reading.files.export import package_lines
from packages_app.reasoning.loading.loader import Loader
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.limits import Budget, Limits
from reasoner.modules.extracts import describing, terms_to_describe
from reasoner.owl.vocabulary import WIKINT_VISIBILITY


def whole_of(packages: Collection[int], at: int) -> list[Line]:
    return [
        apart(line, pk)
        for pk in packages
        for line in package_lines(pk, Hidden(), at)
        if isinstance(line, owl.Axiom | owl.Triple) and not _sets_visibility(line)
    ]


def extract_of(graph: PackageGraph, packages: list[int], at: int, iris: Collection[str], limits: Limits) -> list[Line]:
    def said_of(some: Collection[str]) -> Iterator[owl.Axiom]:
        pages = PageVersion.objects.live(at).filter(package__within=packages, key__among=map(key_of, some))
        for page in UnfilteredPage.stream(pages):
            yield from (apart(line, page.package) for line in page.lines if isinstance(line, owl.Axiom))

    loader = Loader.as_of(at, packages, Budget(limits), graph)
    naming = loader.pages.axioms(loader.pages.naming(iris))
    terms = {term for axiom in naming for term in owl.signature(axiom) if term.iri in iris}
    module = list(loader.module(terms, None).axioms)
    return [*module, *describing({*iris, *(iri for axiom in module for iri in terms_to_describe(axiom))}, said_of)]


def _sets_visibility(line: Line) -> bool:
    return isinstance(line, owl.AnnotationAssertion) and line.property.iri == WIKINT_VISIBILITY
