"""The one table of what each operation on pages is exempt from. `pipeline.save` applies every other check."""

from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

from packages_app.models import Change


class Exemption(Enum):
    """No operation is exempt from the rules on hidden terms, on archived packages and on clashing edits."""

    # The reasoner never looks for a new conflict, so nothing is held either.
    REASONER = auto()
    # It is saved at once. A worker looks for a new conflict afterwards, and flags the pages.
    HOLD = auto()
    HOUSE_RULES = auto()
    # It needs no second person in a package that asks for one.
    APPROVAL = auto()
    LOCKS = auto()
    # A manager may write to a read-only copy.
    READ_ONLY = auto()
    # Its rankings are a file's: they may name axioms that are gone, and notes on axioms don't become rankings.
    RANKINGS = auto()
    # The site writes in the author's name, also what the author may not see or edit. The action checks their role.
    ROLES = auto()


class Operation(Enum):
    EDIT = auto()
    DELETE = auto()
    RESTORE = auto()
    UNDO = auto()
    ACCEPT_PROPOSAL = auto()
    RANK = auto()
    IMPORT_SHEET = auto()
    MOVE_PAGES = auto()
    MOVE_HOME = auto()
    SET_VISIBILITY = auto()
    CREATE_PACKAGE = auto()
    ADD_IMPORT = auto()
    REMOVE_IMPORT = auto()
    OFFER_IN_VIEW = auto()
    DEFINE_IN_VIEW = auto()
    FIRST_IMPORT = auto()
    UPDATE_FROM_FILE = auto()
    SUPPLY_IMPORT = auto()
    BORROW = auto()
    UNPIN = auto()
    FETCH_FROM_SITE = auto()

    @property
    def kind(self) -> Change.Kind:
        return TABLE[self].kind

    def is_exempt(self, exemption: Exemption) -> bool:
        return exemption in TABLE[self].exempt


class Row(NamedTuple):
    # What the history calls the change.
    kind: Change.Kind
    exempt: Collection[Exemption] = ()


REASONER, HOLD, HOUSE_RULES = Exemption.REASONER, Exemption.HOLD, Exemption.HOUSE_RULES
APPROVAL, READ_ONLY, RANKINGS, ROLES = Exemption.APPROVAL, Exemption.READ_ONLY, Exemption.RANKINGS, Exemption.ROLES

TABLE = {
    Operation.EDIT: Row(Change.Kind.EDIT),
    Operation.DELETE: Row(Change.Kind.DELETE),
    Operation.RESTORE: Row(Change.Kind.RESTORE),
    Operation.UNDO: Row(Change.Kind.UNDO),
    # The proposal itself has had to get the approval.
    Operation.ACCEPT_PROPOSAL: Row(Change.Kind.PROPOSAL, {APPROVAL}),
    Operation.RANK: Row(Change.Kind.EDIT, {REASONER, HOUSE_RULES}),
    Operation.IMPORT_SHEET: Row(Change.Kind.EDIT, {HOLD, HOUSE_RULES}),
    Operation.MOVE_PAGES: Row(Change.Kind.MOVE, {HOLD, HOUSE_RULES}),
    Operation.MOVE_HOME: Row(Change.Kind.MOVE, {REASONER, HOUSE_RULES}),
    Operation.SET_VISIBILITY: Row(Change.Kind.VISIBILITY, {REASONER, HOUSE_RULES, APPROVAL}),
    Operation.CREATE_PACKAGE: Row(Change.Kind.PACKAGE, {REASONER, HOUSE_RULES, APPROVAL}),
    Operation.ADD_IMPORT: Row(Change.Kind.PACKAGE, {HOLD, HOUSE_RULES, APPROVAL}),
    Operation.REMOVE_IMPORT: Row(Change.Kind.PACKAGE, {REASONER, HOUSE_RULES, APPROVAL}),
    Operation.OFFER_IN_VIEW: Row(Change.Kind.PACKAGE, {REASONER, HOUSE_RULES, APPROVAL}),
    Operation.DEFINE_IN_VIEW: Row(Change.Kind.EDIT, {HOLD, HOUSE_RULES}),
    Operation.FIRST_IMPORT: Row(Change.Kind.IMPORT, {REASONER, HOUSE_RULES, READ_ONLY, RANKINGS}),
    Operation.UPDATE_FROM_FILE: Row(Change.Kind.IMPORT, {HOLD, HOUSE_RULES, READ_ONLY, RANKINGS}),
    Operation.SUPPLY_IMPORT: Row(Change.Kind.IMPORT, {REASONER, HOUSE_RULES, READ_ONLY, RANKINGS}),
    Operation.BORROW: Row(Change.Kind.IMPORT, {HOLD, HOUSE_RULES, APPROVAL, READ_ONLY, RANKINGS, ROLES}),
    Operation.UNPIN: Row(Change.Kind.PACKAGE, {REASONER, HOUSE_RULES, APPROVAL}),
    # It is a step of the reasoner's check on other changes, so it can't wait for one itself.
    Operation.FETCH_FROM_SITE: Row(Change.Kind.IMPORT, {REASONER, HOUSE_RULES, READ_ONLY, RANKINGS}),
}
