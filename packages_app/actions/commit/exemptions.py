"""The one table of what each operation on pages is exempt from. `pipeline.save` applies every other check."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from packages_app.models import Change


class Exemption(Enum):
    """No operation is exempt from roles, nor from the rules on hidden terms, archived packages and clashing edits."""

    # The reasoner doesn't look for a new conflict, and the result says so.
    REASONER = auto()
    # A new conflict is told and flagged, but holds the change only where a manager has forbidden saving anyway.
    HOLD = auto()
    HOUSE_RULES = auto()
    # It needs no second person in a package that asks for one.
    APPROVAL = auto()
    LOCKS = auto()
    # A manager may write to a read-only package.
    READ_ONLY = auto()
    # Its rankings may name axioms that are gone.
    MISSING_AXIOMS = auto()
    # Its rankings are a file's: they may name any axiom, or one that is gone, and notes don't become rankings.
    RANKINGS = auto()


class Operation(Enum):
    EDIT = auto()
    DELETE = auto()
    RESTORE = auto()
    UNDO = auto()
    UNDO_IMPORT = auto()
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
    TAKE_IN_COMMIT = auto()
    SUPPLY_IMPORT = auto()
    BORROW = auto()
    UNPIN = auto()
    FETCH_FROM_SITE = auto()

    @property
    def kind(self) -> Change.Kind:
        return TABLE[self].kind

    def is_exempt(self, exemption: Exemption) -> bool:
        return exemption in TABLE[self].exempt


class OperationRules(NamedTuple):
    # What the history calls the change.
    kind: Change.Kind
    # Each with its reason.
    exempt: Mapping[Exemption, str] = {}


_RANKED_AFTERWARDS = "Another ontology's axioms can't be edited here, and can be ranked only once they are imported."
_AS_IN_THE_FILE = "A file must come out again as it went in."

TABLE = {
    Operation.EDIT: OperationRules(Change.Kind.EDIT),
    Operation.DELETE: OperationRules(Change.Kind.DELETE),
    Operation.RESTORE: OperationRules(Change.Kind.RESTORE),
    Operation.UNDO: OperationRules(
        Change.Kind.UNDO, {Exemption.MISSING_AXIOMS: "Such a ranking can stay in an importer, and be removed there."}
    ),
    Operation.UNDO_IMPORT: OperationRules(
        Change.Kind.UNDO,
        {
            Exemption.READ_ONLY: "Whoever may give a read-only package a file may take that file back.",
            Exemption.RANKINGS: "It puts back the rankings of the file before, as they were.",
        },
    ),
    Operation.ACCEPT_PROPOSAL: OperationRules(
        Change.Kind.PROPOSAL, {Exemption.APPROVAL: "The proposal itself has had to get the approval."}
    ),
    Operation.RANK: OperationRules(Change.Kind.EDIT),
    Operation.IMPORT_SHEET: OperationRules(
        Change.Kind.EDIT, {Exemption.HOLD: "Its preview tells of the conflict, so importing is saving anyway."}
    ),
    Operation.MOVE_PAGES: OperationRules(Change.Kind.MOVE),
    Operation.MOVE_HOME: OperationRules(Change.Kind.MOVE),
    Operation.SET_VISIBILITY: OperationRules(
        Change.Kind.VISIBILITY,
        {Exemption.APPROVAL: "Who may read is a manager's decision, as roles are, and hiding a secret can't wait."},
    ),
    Operation.CREATE_PACKAGE: OperationRules(Change.Kind.PACKAGE),
    Operation.ADD_IMPORT: OperationRules(Change.Kind.PACKAGE, {Exemption.HOLD: _RANKED_AFTERWARDS}),
    Operation.REMOVE_IMPORT: OperationRules(Change.Kind.PACKAGE),
    Operation.OFFER_IN_VIEW: OperationRules(Change.Kind.PACKAGE),
    Operation.DEFINE_IN_VIEW: OperationRules(Change.Kind.EDIT),
    Operation.FIRST_IMPORT: OperationRules(
        Change.Kind.IMPORT,
        {
            Exemption.REASONER: "An ontology comes in as it is, to be mended here. It changes no other package.",
            Exemption.RANKINGS: _AS_IN_THE_FILE,
        },
    ),
    Operation.UPDATE_FROM_FILE: OperationRules(
        Change.Kind.IMPORT,
        {
            Exemption.HOLD: "The file was settled elsewhere, and each later one builds on it.",
            Exemption.READ_ONLY: "A newer file is what a read-only package is changed by.",
            Exemption.RANKINGS: _AS_IN_THE_FILE,
        },
    ),
    Operation.TAKE_IN_COMMIT: OperationRules(
        Change.Kind.IMPORT,
        {
            Exemption.HOLD: "The commit is in the branch already, and each later one builds on it.",
            Exemption.APPROVAL: "The sync itself waits for a manager's approval, or the host's review has given one.",
            Exemption.READ_ONLY: "A commit is a newer file.",
            Exemption.RANKINGS: _AS_IN_THE_FILE,
        },
    ),
    Operation.SUPPLY_IMPORT: OperationRules(
        Change.Kind.IMPORT,
        {
            Exemption.HOLD: _RANKED_AFTERWARDS,
            Exemption.READ_ONLY: "It completes the reading of the package's own file.",
            Exemption.RANKINGS: _AS_IN_THE_FILE,
        },
    ),
    Operation.BORROW: OperationRules(Change.Kind.IMPORT, {Exemption.HOLD: _RANKED_AFTERWARDS}),
    Operation.UNPIN: OperationRules(Change.Kind.PACKAGE, {Exemption.HOLD: _RANKED_AFTERWARDS}),
    Operation.FETCH_FROM_SITE: OperationRules(
        Change.Kind.IMPORT,
        {
            Exemption.REASONER: "It is a step of the check on other changes, so it can't wait for one itself.",
            Exemption.HOUSE_RULES: "The axioms have met those of their own site. Without them answers are incomplete.",
            Exemption.READ_ONLY: "Fetching is what a paired site's package is changed by.",
            Exemption.RANKINGS: "A module may hold a ranking without both of its axioms.",
        },
    ),
}
