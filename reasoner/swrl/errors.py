"""What can be wrong with a rule. No message names a user's term, so anyone may see it."""

from reasoner.errors import Stopped
from reasoner.owl import Atom, Axiom, Variable


class UnsafeRule(Exception):
    """A rule that can't be evaluated. The message is the reason; `atom` and `variable` are the place."""

    def __init__(self, reason: str, atom: Atom, variable: Variable | None = None) -> None:
        super().__init__(reason)
        self.atom = atom
        self.variable = variable


class Runaway(Stopped):
    """A rule passed one of the stated limits. Whoever was evaluating it sets `rule`."""

    rule: Axiom | None = None
