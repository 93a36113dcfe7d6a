"""What whoever runs a site does about logins, with the `wikint` command."""

from tests.support.site import Site

SET_UP = """
from allauth.mfa.totp.internal.auth import TOTP
from packages_app.access.gate import Gate
from packages_app.actions.accounts import account_edit, groups, provider_accounts as accounts, providers
ada = account_edit.create_account(Gate.system(), account_edit.Applicant("ada"), admin=True)
uni = providers.add_provider(Gate.system(), "oidc", "uni", providers.ProviderSettings("U", "id", "key", "http://[::1]"))
providers.map_group(Gate.system(), uni, "staff", groups.create_group(Gate.system(), "curators"))
accounts.link(Gate.of(ada), accounts.Identity(uni, "1", accounts.Profile(groups=["staff"])))
providers.set_password_rule(Gate.system(), "nobody")
TOTP.activate(ada, "JBSWY3DP")
"""
SHOW = """
from packages_app.reading.accounts.logins import links_of, password_rule, second_factors
ada = User.objects.get()
print(password_rule(), [each.data["secret"] for each in second_factors(ada)], end=" ")
print(*(f"{each.provider.secret} {each.account.extra_data['groups']}" for each in links_of(ada)), end=" ")
print(GroupMapping.objects.get().theirs, GivenGroup.objects.get().group)
"""


def test_logins_outlast_a_backup_and_the_command_lets_an_admin_back_in(tmp_path):
    site, copy = Site(tmp_path / "site").with_tables(), Site(tmp_path / "copy")
    site.shell(SET_UP)
    copy.run("restore", site.run("backup", tmp_path).stdout.strip())
    assert copy.shell(SHOW) == "nobody ['JBSWY3DP'] key ['staff'] staff curators\n"
    copy.run("user", "allow-passwords", "admins")
    copy.run("user", "remove-factors", "ada")
    assert copy.shell(SHOW) == "admins [] key ['staff'] staff curators\n"
