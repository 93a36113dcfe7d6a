import json
import re
from typing import Any

from django.db import migrations

from packages_app.models.fields import key_of

OBO = "http://purl.obolibrary.org/obo/"
REPLACED_BY = f"<{OBO}IAO_0100001>"
LINE = re.compile(
    rf'^AnnotationAssertion\((?:.* )?{re.escape(REPLACED_BY)} \S+ "([A-Za-z][A-Za-z0-9]*):([0-9]+)"\S*\)$', re.MULTILINE
)


def index_replacements(apps: Any, editor: Any) -> None:
    """A replacement that is given by its OBO ID counts as a mention of that term."""
    versions, mention = (apps.get_model("packages_app", name) for name in ("PageVersion", "Mention"))
    found = versions.objects.filter(mentions__key=key_of(REPLACED_BY[1:-1]))
    rows = [
        mention(version_id=pk, key=key, uses=0, kinds=0)
        for pk, own, data in found.values_list("pk", "key", "stored__serialized_data").iterator()
        for prefix, number in LINE.findall(json.loads(data)[0]["fields"]["text"])
        if (key := key_of(f"{OBO}{prefix}_{number}")) != own
    ]
    mention.objects.bulk_create(rows, batch_size=1000, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0030_sync_notices"),
    ]

    operations = [
        migrations.RunPython(index_replacements, migrations.RunPython.noop),
    ]
