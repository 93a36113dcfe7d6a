"""Finding an account by its name."""

from django.contrib.auth.models import User

from packages_app.content.summary import storable


def account_named(name: str) -> User | None:
    """Capitals make no difference."""
    name = storable(User.normalize_username(name.strip()))
    alike = User.objects.filter(username__iexact=name).order_by("pk")
    return alike.filter(username=name).first() or alike.first()
