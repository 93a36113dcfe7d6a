from importlib import import_module

from django.db import migrations, models

# A stored classification of ranked axioms lacks the new rows.
outdate = import_module("packages_app.migrations.0016_unranked_exceptions").outdate

RELATIONS = ["Parent", "Equivalent", "Type", "Unsatisfiable", "By Default", "Overridden", "Unranked"]


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0020_leases")]

    operations = [
        migrations.AlterField(
            model_name="inference",
            name="relation",
            field=models.SmallIntegerField(choices=list(enumerate(RELATIONS, 1))),
        ),
        migrations.RunPython(outdate, migrations.RunPython.noop),
    ]
