"""All that passes between an asker and the owner of a sealed package. Each is plain JSON, with its lists sorted."""

from enum import StrEnum
from typing import Literal

import msgspec

from reasoner import owl

KindName = Literal["Class", "ObjectProperty", "DataProperty", "NamedIndividual", "Datatype"]
KINDS: dict[str, type[owl.Entity]] = {
    kind.__name__: kind for kind in (owl.Class, owl.ObjectProperty, owl.DataProperty, owl.NamedIndividual, owl.Datatype)
}
Term = tuple[KindName, str]


class Obstacle(StrEnum):
    """What keeps the procedure from being complete."""

    NOMINALS = "nominals"
    TOP_PROPERTY = "the top property"
    KEYS = "keys"
    RULES = "rules"
    RANKINGS = "rankings"
    CONSTRAINTS = "constraints"
    LEFT_OUT = "axioms that can't be reasoned with"


class Message(msgspec.Struct, frozen=True, tag_field="type", tag=str.lower):
    pass


class RuledOut(msgspec.Struct, frozen=True, order=True):
    """Nothing is in all the classes `inside` and in none of those `outside`."""

    inside: tuple[str, ...]
    outside: tuple[str, ...]


class Describe(Message, frozen=True):
    pass


class Description(Message, frozen=True):
    """The terms that may be named to the owner, and the marks of the axioms that it ranks below others."""

    terms: tuple[Term, ...]
    outranked: tuple[str, ...] = ()


class Reach(Message, frozen=True):
    """Which terms does the owner's module of these terms have?"""

    terms: tuple[Term, ...]
    outranked: tuple[str, ...] = ()


class Reached(Message, frozen=True):
    """`takes_part` is false if the module is empty."""

    takes_part: bool
    terms: tuple[Term, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()


class Check(Message, frozen=True):
    """Is there a model with a thing for each combination? One lists those of `classes` that the thing is in."""

    classes: tuple[str, ...]
    combinations: tuple[tuple[str, ...], ...]
    ruled_out: tuple[RuledOut, ...] = ()
    outranked: tuple[str, ...] = ()


class Checked(Message, frozen=True):
    """Either what the owner refuses, or the further combinations that its model uses."""

    refused: tuple[RuledOut, ...] = ()
    uses: tuple[tuple[str, ...], ...] = ()


Request = Describe | Reach | Check
Reply = Description | Reached | Checked
