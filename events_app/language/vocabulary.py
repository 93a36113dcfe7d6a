"""The annotation properties that describe event types, rules, roles and organisations."""

from typing import Literal

from reasoner.owl.vocabulary import WIKINT, WIKINT_DOES

KIND = WIKINT + "kind"
CARRIES = WIKINT + "carries"
MAY_CARRY = WIKINT + "mayCarry"
VALUE_TYPE = WIKINT + "valueType"
NEEDS = WIKINT + "needs"
GIVES = WIKINT + "gives"
DOES = WIKINT_DOES
SHARED = WIKINT + "shared"
TRIGGERED_BY = WIKINT + "triggeredBy"
HELD_BY = WIKINT + "heldBy"
SITE = WIKINT + "site"
MAY_RECEIVE = WIKINT + "mayReceive"

# What a paired site's pages say with these has no force here.
OF_THIS_SITE = frozenset([DOES, SHARED, TRIGGERED_BY, HELD_BY, SITE, MAY_RECEIVE])
PROPERTIES = OF_THIS_SITE | {KIND, CARRIES, MAY_CARRY, VALUE_TYPE, NEEDS, GIVES}

PageKind = Literal["event type", "role", "organisation"]
RuleKind = Literal["derivation", "integrity", "action", "structure"]
