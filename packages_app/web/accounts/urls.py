from django.contrib.auth.views import LogoutView
from django.urls import include, path, register_converter
from django.urls.converters import IntConverter

from packages_app.web.accounts import account, admin, agents, directory, login, members


class RowConverter(IntConverter):
    """A number small enough to be an id in any database."""

    regex = "[0-9]{1,9}"


register_converter(RowConverter, "row")

urlpatterns = [
    path("login", login.log_in, name="login"),
    # allauth's name for it.
    path("login", login.log_in, name="account_login"),
    path("", include("packages_app.web.logins.urls")),
    path("logout", LogoutView.as_view(), name="logout"),
    path("sign-up", login.sign_up, name="sign-up"),
    path("join/<secret>", login.join, name="join"),
    path("password", login.forgotten, name="forgotten-password"),
    path("password/<row:pk>/<secret>", login.reset, name="reset-password"),
    path("account", account.profile, name="account"),
    path("account/password", account.password, name="change-password"),
    path("account/tokens", account.token_list, name="tokens"),
    path("account/tokens/<row:pk>/revoke", account.revoke, name="revoke-token"),
    path("account/agents", agents.agent_list, name="agents"),
    path("people", directory.everybody, name="people"),
    path("people/<name>", directory.person, name="person"),
    path("people/<name>/administer", directory.administer, name="administer"),
    path("people/<name>/password-link", directory.password_link, name="password-link"),
    path("groups", directory.group_list, name="groups"),
    path("groups/<row:pk>", directory.group, name="group"),
    path("groups/<row:pk>/member", directory.group_member, name="group-member"),
    path("groups/<row:pk>/delete", directory.delete_group, name="delete-group"),
    path("admin", admin.admin, name="admin"),
    path("admin/new-account", admin.new_account, name="new-account"),
    path("admin/invite", members.invite, name="invite"),
    path("admin/invitations/<row:pk>/withdraw", members.withdraw, name="withdraw"),
    path("admin/record", admin.record, name="record"),
    path("p/<package>/members", members.member_list, name="members"),
    path("p/<package>/members/role", members.set_role, name="set-role"),
    path("p/<package>/members/readers", members.set_readers, name="set-readers"),
    path("p/<package>/invite", members.invite, name="package-invite"),
    path("p/<package>/invitations/<row:pk>/withdraw", members.withdraw, name="package-withdraw"),
    path("p/<package>/record", admin.record, name="package-record"),
]
