"""Changing an ontology's file so that all else in it stays: comments, order, prefixes, indentation and encoding."""

from reasoner.layout.differences import Difference, Statement, difference_between
from reasoner.layout.patchers import CannotPatch, Patch, Patcher, Source, has_patcher
from reasoner.layout.patching import Patched, patch, patch_to
from reasoner.layout.splices import Span, Splice
from reasoner.layout.targets import OntologyTarget, Target

__all__ = [
    "CannotPatch",
    "Difference",
    "OntologyTarget",
    "Patch",
    "Patched",
    "Patcher",
    "Source",
    "Span",
    "Splice",
    "Statement",
    "Target",
    "difference_between",
    "has_patcher",
    "patch",
    "patch_to",
]
