"""What some lines say of a term in the vocabulary of events."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from events_app.language import vocabulary as v
from events_app.language.parser import Resolver
from packages_app.content.lines import Line
from reasoner import owl
from reasoner.syntax.manchester import read_name
from reasoner.syntax.names import Names


@dataclass
class Description:
    """`said` has the IRIs or texts given for each property of the vocabulary."""

    iri: str
    label: str = ""
    definition: str = ""
    has_page: bool = False
    said: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def take(self, lines: Iterable[Line], *, foreign: bool = False) -> "Description":
        for line in lines:
            match line:
                case owl.AnnotationAssertion(prop, owl.IRI(self.iri), owl.IRI(text) | owl.Literal(text)):
                    if prop.iri in v.PROPERTIES and not (foreign and prop.iri in v.OF_THIS_SITE):
                        self.said[prop.iri].add(text)
        return self

    @property
    def needs(self) -> list[str]:
        return sorted(self.said[v.NEEDS])

    @property
    def gives(self) -> list[str]:
        return sorted(self.said[v.GIVES])

    @property
    def face(self) -> set[str]:
        """The terms that offering it reveals."""
        return {self.iri, *self.needs, *self.gives}

    @property
    def is_shared(self) -> bool:
        return not self.said[v.SHARED].isdisjoint(("true", "1"))

    @property
    def is_rule(self) -> bool:
        return bool(self.said[v.DOES])


def resolver(names: Names) -> Resolver:
    return lambda token, kind: read_name(token, names, kind)
