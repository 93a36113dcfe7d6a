"""What the pages of a package and its imports describe. Nothing here has passed the gate."""

from collections.abc import Collection, Iterable
from functools import cached_property, lru_cache

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from events_app.language import vocabulary as v
from events_app.language.checks import check_steps, parts_in_order
from events_app.language.parser import read_program
from events_app.language.programs import Program
from events_app.reading.descriptions import Description
from events_app.reading.progress import Named
from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.summary import summarise
from packages_app.models import Link, Mention, Package, PageVersion, key_of
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.manchester import read_name
from reasoner.syntax.names import local_name


@lru_cache(maxsize=1000)
def stored_program(text: str) -> Program:
    """For a text whose names are full IRIs."""
    return read_program(text, lambda token, _: token[1:-1])


class EventCatalogue:
    """Serves one request or one job."""

    def __init__(self, package: Package, within: Collection[int] | None = None) -> None:
        self.gate = Gate.system()
        self.package = self.gate.readable(package)
        self.packages = list(self.gate.scope(package).shown if within is None else within)
        self._described: dict[str, Description] = {}

    def __getitem__(self, iri: str) -> Description:
        return self.describe([iri])[0]

    def describe(self, iris: Iterable[str]) -> list[Description]:
        iris = list(iris)
        if new := {iri: Description(iri) for iri in iris if iri not in self._described}:
            pages = PageVersion.objects.live().filter(package__within=self.packages, key__among=map(key_of, new))
            # The package's own words come first.
            for page in sorted(UnfilteredPage.load(pages), key=lambda page: self.packages.index(page.package)):
                package, found = self.gate.graph.packages[page.package], new[page.iri]
                # Words that go to others mustn't come from a line that is hidden from them.
                bare = [line for line in page.lines if not getattr(line, "annotations", ()) or not self._hides(line)]
                summary = summarise(page.iri, bare, conventions_of(package))
                found.label, found.definition = found.label or summary.label, found.definition or summary.definition
                found.take(page.lines, foreign=package.site_id is not None).has_page = True
            self._described |= new
        return [self._described[iri] for iri in iris]

    def label(self, iri: str) -> str:
        return self[iri].label or local_name(iri) or iri

    def named(self, iri: str, foreign_label: str = "") -> Named:
        is_foreign = bool(foreign_label) and not self[iri].has_page
        return Named(iri, foreign_label if is_foreign else self.label(iri), is_foreign)

    @cached_property
    def restricted(self) -> Hidden:
        """The terms that are hidden from a paired site."""
        return Gate.of(None).hidden(self.package.pk)

    def _hides(self, line: Line) -> bool:
        return self.restricted.hides(set(owl.mentioned_iris(line)))

    def links(self, prop: str, targets: Iterable[str] | None = None) -> QuerySet[Link]:
        """From the current pages."""
        links = Link.objects.filter(self._current, relation=key_of(prop))
        return links if targets is None else links.filter(target__among=map(key_of, targets))

    def subjects(self, rows: QuerySet[Link] | QuerySet[Mention]) -> list[Description]:
        return self.describe(sorted(set(rows.values_list("version__page__iri", flat=True))))

    def using(self, prop: str) -> list[Description]:
        found = self.subjects(Mention.objects.filter(self._current, key=key_of(prop)))
        return [each for each in found if each.said[prop]]

    @property
    def _current(self) -> Q:
        return Q(version__since__isnull=False, version__until=None, version__package__within=self.packages)

    def program(self, rule: Description) -> Program:
        """Raises `InputError`: a rule that came in a file has never been checked."""
        if len(texts := rule.said[v.DOES]) != 1:
            raise InputError("it has several texts" if texts else "it has no text that says what it does")
        program = read_program(min(texts), self._resolve)
        if program.kind == "structure":
            parts_in_order(program.connectors, self.label)
        else:
            check_steps(program, rule, self.label)
        return program

    def _resolve(self, token: str, kind: type[owl.Entity]) -> str:
        return token[1:-1] if token[0] == "<" else read_name(token, self._names, kind)

    @cached_property
    def _names(self) -> WikiNames:
        return WikiNames(self.gate, self.package, editing=True)

    def holders(self, role: str) -> list[User]:
        """The people that the role's page names, singly or by group, as far as they are members of the package."""
        names = self[role].said[v.HELD_BY]
        users = User.objects.filter(Q(username__in=names) | Q(groups__name__in=names), is_active=True).distinct()
        return [user for user in users.order_by("username") if Gate.of(user).role(self.package)]
