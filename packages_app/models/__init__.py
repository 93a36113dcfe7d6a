"""The wiki's tables. They have no behaviour: reads go through `access`, writes through `actions`."""

from packages_app.models.accounts import Admission, Attempt, Invitation
from packages_app.models.changes import Change, Clock
from packages_app.models.editing import Flag, Minted, Redirect
from packages_app.models.fields import key_of
from packages_app.models.files import Release, Upload
from packages_app.models.indexes import Link, Mention, Name, SearchText, Trigger, Use
from packages_app.models.jobs import Classification, Inference, Job
from packages_app.models.packages import ChangedPackage, Import, MovedHome, Ontology, Origin, Package
from packages_app.models.pages import PACKAGE_PAGE, Kind, Page, PageVersion, Visibility
from packages_app.models.people import Lock, Membership, Record, Role, Token
from packages_app.models.rankings import Policies, RankedTerm
from packages_app.models.sites import Exchange, PairedSite, StandIn, ThisSite

__all__ = [
    "PACKAGE_PAGE",
    "Admission",
    "Attempt",
    "Change",
    "ChangedPackage",
    "Classification",
    "Clock",
    "Exchange",
    "Flag",
    "Import",
    "Inference",
    "Invitation",
    "Job",
    "Kind",
    "Link",
    "Lock",
    "Membership",
    "Mention",
    "Minted",
    "MovedHome",
    "Name",
    "Ontology",
    "Origin",
    "Package",
    "Page",
    "PageVersion",
    "PairedSite",
    "Policies",
    "RankedTerm",
    "Record",
    "Redirect",
    "Release",
    "Role",
    "SearchText",
    "StandIn",
    "ThisSite",
    "Token",
    "Trigger",
    "Upload",
    "Use",
    "Visibility",
    "key_of",
]
