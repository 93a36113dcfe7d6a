"""Two real sites on loopback, whose packages import each other."""

from tests.support.peers.far_site import append, far_site, give
from tests.support.wiki import BASE, classes


def answer(site, package, statement):
    result = site.rpc("reason.ask", site.admin, package=package, statement=statement)["result"]
    return result["answer"], result["complete"], result["messages"] > 0


def test_a_cycle_of_imports_across_two_sites_open_and_then_sealed(tmp_path):
    with far_site(tmp_path / "hub") as hub, far_site(tmp_path / "clinic") as clinic:
        give(hub, "plants", classes("Plant", "Tree", "Oak") + "SubClassOf(:Tree :Plant)")
        token = hub.run("site", "invite", "clinic").stdout
        clinic.run("site", "pair", "hub", hub.url, "--own-url", clinic.url, input=token)
        clinic.run("site", "add", "hub", "plants", "--public")
        give(clinic, "hosts", classes("Host") + "SubClassOf(:Host plants:Tree)", ["plants"])
        hub.run("site", "add", "clinic", "hosts", "--public")
        page = hub.rpc("page.get", hub.admin, package="plants", term="")["result"]
        script = f"{page['script']}\nImport: <{BASE}hosts>"
        saved = hub.rpc("page.save", hub.admin, package="plants", term="", script=script, base_version=page["version"])
        assert "result" in saved, saved
        append(hub, hub.admin, "plants", "plants:Oak", "SubClassOf: Host")

        for site, package in ((hub, "plants"), (clinic, "hosts")):
            assert answer(site, package, "Oak SubClassOf Plant") == ("yes", True, False)
        hub.run("site", "seal", "plants")
        clinic.run("site", "seal", "hosts")
        for site, package in ((hub, "plants"), (clinic, "hosts")):
            assert answer(site, package, "Oak SubClassOf Plant") == ("yes", True, True)
            assert answer(site, package, "Plant SubClassOf Host")[:2] == ("unknown", True)
