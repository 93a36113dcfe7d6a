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

__all__ = [
    "PACKAGE_PAGE",
    "Admission",
    "Attempt",
    "Change",
    "ChangedPackage",
    "Classification",
    "Clock",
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
    "Policies",
    "RankedTerm",
    "Record",
    "Redirect",
    "Release",
    "Role",
    "SearchText",
    "Token",
    "Trigger",
    "Upload",
    "Use",
    "Visibility",
    "key_of",
]
