"""allauth finds its views by the names with underscores."""

from allauth.mfa.base.views import authenticate
from allauth.mfa.recovery_codes.views import generate_recovery_codes, view_recovery_codes
from allauth.mfa.totp.views import activate_totp, deactivate_totp
from allauth.mfa.webauthn.views import RemoveWebAuthnView, add_webauthn
from django.urls import path, reverse_lazy
from django.views.decorators.cache import never_cache

from packages_app.web.common.once import repeatable
from packages_app.web.logins import admin, providers, security

remove_passkey = RemoveWebAuthnView.as_view(success_url=reverse_lazy("mfa_index"))

urlpatterns = [
    path("login/second-factor", repeatable(authenticate), name="mfa_authenticate"),
    path("login/passkey", repeatable(security.PasskeyLogin.as_view()), name="mfa_login_webauthn"),
    path("login/new-account", providers.new_account, name="socialaccount_signup"),
    path("login/with/<slug:slug>", providers.start, name="provider-login"),
    path("login/with/<slug:slug>/callback", providers.callback, name="provider-callback"),
    path("account/security", security.overview, name="mfa_index"),
    path("account/security/app", never_cache(activate_totp), name="mfa_activate_totp"),
    path("account/security/app/remove", deactivate_totp, name="mfa_deactivate_totp"),
    path("account/security/codes", view_recovery_codes, name="mfa_view_recovery_codes"),
    path("account/security/codes/new", generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("account/security/passkeys/new", add_webauthn, name="mfa_add_webauthn"),
    path("account/security/passkeys/<row:pk>/remove", remove_passkey, name="mfa_remove_webauthn"),
    path("account/security/links/<slug:slug>", security.link, name="link-provider"),
    path("account/security/links/<slug:slug>/remove", security.unlink, name="unlink-provider"),
    path("admin/logins", admin.overview, name="admin-logins"),
    path("admin/logins/new", admin.add, name="new-login-provider"),
    path("admin/logins/providers/<slug:slug>", admin.change, name="login-provider"),
    path("admin/logins/providers/<slug:slug>/groups", admin.map_group, name="map-group"),
    path("admin/logins/providers/<slug:slug>/delete", admin.delete, name="delete-login-provider"),
]
