"""The wiki's tables. They have no behaviour: reads go through `access`, writes through `actions`."""

from packages_app.models.accounts import Admission, GivenGroup, GroupMapping, Invitation, LoginProvider, Orcid
from packages_app.models.borrowing import CopyStep
from packages_app.models.changes import Change, Clock
from packages_app.models.curation import Comment, Copy, Credit, HouseRule, Step, Topic
from packages_app.models.editing import Flag, Minted, Redirect
from packages_app.models.fields import key_of
from packages_app.models.files import BuiltDownload, ExportedFile, KeptFile, Release, Upload
from packages_app.models.git import IncomingCommit, PullRequest, ReleaseTag, Repository, RepositoryFile
from packages_app.models.indexes import Link, Mention, Name, SearchText, Trigger, Use
from packages_app.models.jobs import Classification, Inference, InferenceChange, InferenceStep, InferredFact, Job
from packages_app.models.notices import MailFailure, Notice, Preferences, Watch
from packages_app.models.packages import (
    ChangedPackage,
    Import,
    MovedHome,
    Ontology,
    OntologyPackage,
    Origin,
    Package,
    TermLink,
)
from packages_app.models.pages import Kind, Page, PageVersion, Visibility
from packages_app.models.people import Lock, Membership, Record, Role, Token
from packages_app.models.programs import (
    Agent,
    EarlierQuery,
    Entailment,
    FormReceipt,
    Grant,
    GrantSecret,
    OAuthClient,
    QueryVersion,
    Receipt,
    SavedQuery,
)
from packages_app.models.projects import EarlierSource, ProjectFile
from packages_app.models.rankings import Policies, RankedTerm
from packages_app.models.sites import Exchange, PairedSite, StandIn, ThisSite
from packages_app.models.standing import Round, Shortfalls, StandingQuery, StandingRow
from packages_app.subjects import PACKAGE_PAGE

__all__ = [
    "PACKAGE_PAGE",
    "Admission",
    "Agent",
    "BuiltDownload",
    "Change",
    "ChangedPackage",
    "Classification",
    "Clock",
    "Comment",
    "Copy",
    "CopyStep",
    "Credit",
    "EarlierQuery",
    "EarlierSource",
    "Entailment",
    "Exchange",
    "ExportedFile",
    "Flag",
    "FormReceipt",
    "GivenGroup",
    "Grant",
    "GrantSecret",
    "GroupMapping",
    "HouseRule",
    "Import",
    "IncomingCommit",
    "Inference",
    "InferenceChange",
    "InferenceStep",
    "InferredFact",
    "Invitation",
    "Job",
    "KeptFile",
    "Kind",
    "Link",
    "Lock",
    "LoginProvider",
    "MailFailure",
    "Membership",
    "Mention",
    "Minted",
    "MovedHome",
    "Name",
    "Notice",
    "OAuthClient",
    "Ontology",
    "OntologyPackage",
    "Orcid",
    "Origin",
    "Package",
    "Page",
    "PageVersion",
    "PairedSite",
    "Policies",
    "Preferences",
    "ProjectFile",
    "PullRequest",
    "QueryVersion",
    "RankedTerm",
    "Receipt",
    "Record",
    "Redirect",
    "Release",
    "ReleaseTag",
    "Repository",
    "RepositoryFile",
    "Role",
    "Round",
    "SavedQuery",
    "SearchText",
    "Shortfalls",
    "StandIn",
    "StandingQuery",
    "StandingRow",
    "Step",
    "TermLink",
    "ThisSite",
    "Token",
    "Topic",
    "Trigger",
    "Upload",
    "Use",
    "Visibility",
    "Watch",
    "key_of",
]
