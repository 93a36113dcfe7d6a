"""Django's serialisation format for a difference, through which django-reversion's `field_dict` reads one."""

from typing import Any

from django.core import serializers
from django.core.serializers import json

from packages_app.storage.pages import stored_forms


class Serializer(json.Serializer):
    """Django wants one of each format. This keeps the format from `dumpdata` and `loaddata`."""

    internal_use_only = True


def Deserializer(data: str, **options: Any) -> Any:
    return serializers.deserialize("json", stored_forms.made_whole(data), **options)
