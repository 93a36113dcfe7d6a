"""A second site in a process of its own, paired with the one in the test's database."""

from contextlib import contextmanager

from packages_app.access.gate import Gate
from packages_app.actions.federation.module_fetch import bring_up_to_date
from packages_app.actions.federation.remote_packages import add_stand_in
from packages_app.actions.federation.site_pair import pair_site
from tests.support.site import Site
from tests.support.wiki import document, iri


def give(site, name, body="", imports=(), public=True):
    """Imports a package into a site that is driven from outside."""
    path = site.home.parent / f"{name}.ofn"
    path.write_bytes(document(name, body, imports))
    site.run("import", path, "--ontology", name, *["--public"] * public)


def append(site, token, package, term, text):
    page = site.rpc("page.get", token, package=package, term=iri(term))["result"]
    script = f"{page['script']}\n{text}"
    reply = site.rpc("page.save", token, package=package, term=iri(term), script=script, base_version=page["version"])
    assert "result" in reply, reply


@contextmanager
def far_site(home):
    site = Site(home).with_tables()
    site.add_user("ada", admin=True)
    site.admin = site.token("ada")
    with site.serving():
        yield site


def pair_with(far, name):
    """`name` is how the far site knows this one, which it never calls back."""
    return pair_site(Gate.system(), "far", far.url, far.run("site", "invite", name).stdout, "http://127.0.0.1:9")


def borrowed(paired, name):
    package = add_stand_in(Gate.system(), paired, name, name, "anyone")
    bring_up_to_date([package.pk])
    return Gate.system().package(name)
