"""Short ways to fill a wiki, for tests that call the actions directly."""

from django.contrib.auth.models import User

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.pages.page_edit import save_page
from packages_app.jobs import dispatch, worker
from packages_app.jobs.results import read_job
from packages_app.models import Membership, Package
from packages_app.reading.pages.scripts import read_script
from reasoner import syntax

BASE = "https://example.org/"


def iri(name):
    """`zoo:Dog` for `https://example.org/zoo#Dog`."""
    package, _, local = name.partition(":")
    return f"{BASE}{package}#{local}"


def document(name, body, imports=(), uses=()):
    """Functional syntax in which `:` is the package's namespace, and each import's name a prefix."""
    prefixes = [f"Prefix(:=<{BASE}{name}#>)", "Prefix(wikint:=<urn:wikint:vocab#>)"]
    prefixes += [f"Prefix({other}:=<{BASE}{other}#>)" for other in (*imports, *uses)]
    lines = [*prefixes, f"Ontology(<{BASE}{name}>", *(f"Import(<{BASE}{other}>)" for other in imports), body, ")"]
    return "\n".join(lines).encode()


def classes(*names):
    return " ".join(f"Declaration(Class(:{name}))" for name in names)


def upload(name, body="", imports=(), readers=Package.Readers.ANYONE, by=None, uses=()):
    closure = syntax.load_bytes({f"{name}.ofn": document(name, body, imports, uses)})
    return import_closure(gate(by) if by else Gate.system(), closure, name, readers).package


def person(name, admin=False, **roles):
    """`roles` are by the names of packages."""
    user = User.objects.create_user(name, is_superuser=admin)
    for package, role in roles.items():
        Membership.objects.create(package=Package.objects.get(name=package), user=user, role=role)
    return user


def gate(user=None):
    """A new gate, as each request has. Without a user it is a visitor's."""
    return Gate.of(user)


def edit(user, package, term, old="", new="", summary=""):
    """Replaces `old` in the page's script, or without it appends `new`. A conflict does not hold it."""
    script = read_script(gate(user), package, iri(term))
    assert old in script.text
    text = script.text.replace(old, new) if old else f"{script.text}\n{new}"
    return save_page(gate(user), package, iri(term), text, script.version, summary, force=True).version


def propose(user, package, term, new, old="", into=None):
    """Like `edit`, into a proposal, which it gives."""
    inside = gate(user).in_proposal(into)
    script = read_script(inside, package, iri(term))
    assert old in script.text
    save_page(
        inside, package, iri(term), script.text.replace(old, new) if old else f"{script.text}\n{new}", script.version
    )
    return inside.proposal


def script(user, package, term):
    return read_script(gate(user), package, iri(term)).text


def finished(user, job):
    """Does the job as a worker would, and returns it as the user sees it."""
    worker.run_job(str(job.pk))
    for shard in job.shards.all():
        worker.run_job(str(shard.pk))
    if dispatch.wake(job.pk):
        worker.run_job(str(job.pk))
    return read_job(gate(user), job.pk)


def labels(terms):
    return [getattr(term, "term", term).label for term in terms]
