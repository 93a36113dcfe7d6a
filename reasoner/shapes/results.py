"""What a validation finds."""

import msgspec

from reasoner.shapes.graphs import RdfTerm
from reasoner.shapes.paths import PropertyPath


class ShapeViolation(msgspec.Struct, frozen=True):
    """A validation result of any severity. It was found by validating `target`, which is nearly always `focus`."""

    target: RdfTerm
    focus: RdfTerm
    path: PropertyPath | None
    value: RdfTerm | None
    component: str
    shape: str
    severity: str
    # The shape's own words for it, each a literal.
    messages: tuple[RdfTerm, ...] = ()
    # The value of `sh:sparql` that found it.
    constraint: str = ""
    # The value of `sh:hasValue` that the node lacks.
    lacking: RdfTerm | None = None


class ShapeProblem(msgspec.Struct, frozen=True):
    """Why a shape was left out. One that isn't `ill_formed` may ask for more than SHACL has, or run into a limit."""

    shape: str
    cause: str
    ill_formed: bool = True
    was_stopped: bool = False


class Validation(msgspec.Struct, frozen=True):
    """`stopped` says why some nodes weren't validated. What was found stands even so."""

    violations: list[ShapeViolation]
    problems: list[ShapeProblem]
    stopped: str = ""

    @property
    def conforms(self) -> bool:
        return not self.violations

    @property
    def complete(self) -> bool:
        return not (self.problems or self.stopped)
