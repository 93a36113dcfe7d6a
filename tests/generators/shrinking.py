"""Making a failing ontology as small as it will go."""

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl import Value


def simpler(value):
    """Values of the same sort that differ by one cut, the largest cuts first."""
    parts = [part for part in owl.walk(value) if part is not value]
    for sort in (owl.ClassExpression, owl.DataRange):
        if isinstance(value, sort):
            yield from (part for part in parts if isinstance(part, sort))
    if isinstance(value, owl.EquivalentClasses):
        yield owl.SubClassOf(*value.operands[:2])
        yield owl.SubClassOf(*value.operands[1::-1])
    for name in value.__struct_fields__:
        content = getattr(value, name)
        if name == "cardinality" and content > 1:
            yield replace(value, cardinality=content - 1)
        elif isinstance(content, Value):
            yield from (replace(value, **{name: smaller}) for smaller in simpler(content))
        elif isinstance(content, tuple) and name != "properties":
            least = 1 if name in ("individuals", "literals", "restrictions") else 2
            for changed in simpler_lists(content, least):
                if len(set(changed)) == len(changed):
                    yield replace(value, **{name: changed})


def simpler_lists(items, least=0):
    if len(items) > least:
        yield from (items[:i] + items[i + 1 :] for i in range(len(items)))
    for i, item in enumerate(items):
        yield from ((*items[:i], smaller, *items[i + 1 :]) for smaller in simpler(item))


def shrunk(axioms, statement, fails):
    """The smallest axioms and statement found for which `fails(axioms, statement)` still holds."""
    axioms = tuple(axioms)
    while True:
        candidates = [(fewer, statement) for fewer in simpler_lists(axioms)]
        candidates += [(axioms, other) for other in simpler(statement)] if statement else []
        smaller = next((candidate for candidate in candidates if fails(*candidate)), None)
        if smaller is None:
            return axioms, statement
        axioms, statement = smaller
