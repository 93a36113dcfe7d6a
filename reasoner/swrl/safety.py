"""Whether a rule can be evaluated, and in which order."""

from reasoner.owl import (
    THING,
    Atom,
    BuiltInAtom,
    ClassAtom,
    DataArgument,
    DataPropertyAtom,
    DataRangeAtom,
    DifferentIndividualsAtom,
    DLSafeRule,
    IndividualArgument,
    ObjectPropertyAtom,
    SameIndividualAtom,
    Variable,
)
from reasoner.swrl.builtins import BUILT_INS
from reasoner.swrl.errors import UnsafeRule


def individual_arguments(atom: Atom) -> tuple[IndividualArgument, ...]:
    match atom:
        case ClassAtom():
            return (atom.argument,)
        case ObjectPropertyAtom():
            return atom.source, atom.target
        case DataPropertyAtom():
            return (atom.source,)
        case SameIndividualAtom() | DifferentIndividualsAtom():
            return atom.first, atom.second
    return ()


def data_arguments(atom: Atom) -> tuple[DataArgument, ...]:
    match atom:
        case DataPropertyAtom():
            return (atom.target,)
        case DataRangeAtom():
            return (atom.argument,)
        case BuiltInAtom():
            return atom.arguments
    return ()


def variables(atom: Atom) -> list[Variable]:
    return [part for part in (*individual_arguments(atom), *data_arguments(atom)) if isinstance(part, Variable)]


def plan(rule: DLSafeRule) -> list[Atom]:
    """The body in an order in which each atom has what it needs. Raises UnsafeRule.

    Class and property atoms bind their variables, and come joined to what is bound where they can. Every other atom
    comes as early as it can. A built-in binds only variables that no property binds, so that the written order never
    decides whether 1 meets 1.0e0. Same- and different-individuals atoms get all their variables bound, if need be by
    an added owl:Thing atom. A built-in or data range in the head has all its variables bound by the body.
    """
    _check_built_ins(rule)
    _check_sorts(rule)
    binders = [atom for atom in rule.body if isinstance(atom, ClassAtom | ObjectPropertyAtom | DataPropertyAtom)]
    waiting = [atom for atom in rule.body if atom not in binders]
    matched = {variable for atom in binders for variable in variables(atom)}
    for variable in (part for atom in waiting for part in individual_arguments(atom)):
        if isinstance(variable, Variable) and variable not in matched:
            binders.append(ClassAtom(THING, variable))
            matched.add(variable)

    ordered: list[Atom] = []
    bound: set[Variable] = set()
    while True:
        if ready := next((atom for atom in waiting if _is_ready(atom, bound, matched)), None):
            waiting.remove(ready)
            ordered.append(ready)
        elif binders:
            best = min(
                binders, key=lambda atom: (not bound.issuperset(variables(atom)), bound.isdisjoint(variables(atom)))
            )
            binders.remove(best)
            ordered.append(best)
        else:
            break
        bound.update(variables(ordered[-1]))

    if waiting:
        raise _unbound_in_body(waiting, bound)
    for atom in rule.head:
        for variable in variables(atom):
            if variable not in bound:
                raise UnsafeRule("it has a variable in its head that its body gives no value", atom, variable)
    return ordered


def _is_ready(atom: Atom, bound: set[Variable], matched: set[Variable]) -> bool:
    unbound = set(variables(atom)) - bound
    if not isinstance(atom, BuiltInAtom):
        return not unbound
    given = [argument not in unbound for argument in atom.arguments]
    return unbound.isdisjoint(matched) and BUILT_INS[atom.built_in].is_ready(given)


def _unbound_in_body(waiting: list[Atom], bound: set[Variable]) -> UnsafeRule:
    """Blames a variable that no other waiting built-in would have given a value, if there is one."""
    results = {
        atom.arguments[0] for atom in waiting if isinstance(atom, BuiltInAtom) and BUILT_INS[atom.built_in].forward
    }
    places = [(atom, variable) for atom in waiting for variable in variables(atom) if variable not in bound]
    atom, variable = min(places, key=lambda place: place[1] in results)
    what = "built-in" if isinstance(atom, BuiltInAtom) else "data range"
    return UnsafeRule(f"it has a {what} with a variable that the rest of the body gives no value", atom, variable)


def _check_built_ins(rule: DLSafeRule) -> None:
    for atom in (*rule.body, *rule.head):
        if isinstance(atom, BuiltInAtom):
            if not (built_in := BUILT_INS.get(atom.built_in)):
                raise UnsafeRule("it uses an unknown built-in", atom)
            if not built_in.takes(len(atom.arguments)):
                more = (
                    " or more" if built_in.most is None else f" or {built_in.most}" * (built_in.most > built_in.least)
                )
                count = len(atom.arguments)
                raise UnsafeRule(f"it has a built-in that takes {built_in.least}{more} arguments, not {count}", atom)


def _check_sorts(rule: DLSafeRule) -> None:
    atoms = (*rule.body, *rule.head)
    individuals = {argument for atom in atoms for argument in individual_arguments(atom)}
    for atom in atoms:
        for argument in data_arguments(atom):
            if isinstance(argument, Variable) and argument in individuals:
                raise UnsafeRule("it uses one variable both for an individual and for a data value", atom, argument)
