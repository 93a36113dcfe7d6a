from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def to_rows(apps: Any, editor: Any) -> None:
    listed = apps.get_model("packages_app", "OntologyPackage")
    listed.objects.bulk_create(
        listed(ontology_id=ontology.pk, package_id=pk, position=position)
        for ontology in apps.get_model("packages_app", "Ontology").objects.order_by("pk")
        for position, pk in enumerate(ontology.package_ids)
    )


def to_lists(apps: Any, editor: Any) -> None:
    for ontology in apps.get_model("packages_app", "Ontology").objects.all():
        ontology.package_ids = list(ontology.listed.order_by("position").values_list("package", flat=True))
        ontology.save(update_fields=["package_ids"])


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0017_sparql_regimes")]

    operations = [
        migrations.CreateModel(
            name="OntologyPackage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                (
                    "ontology",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="listed",
                        to="packages_app.ontology",
                    ),
                ),
                (
                    "package",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="packages_app.package"
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
                "constraints": [
                    models.UniqueConstraint(fields=("ontology", "position"), name="one_package_a_position"),
                    models.UniqueConstraint(fields=("ontology", "package"), name="one_position_a_package"),
                ],
            },
        ),
        migrations.AddField(
            model_name="ontology",
            name="packages",
            field=models.ManyToManyField(
                related_name="ontologies", through="packages_app.OntologyPackage", to="packages_app.package"
            ),
        ),
        migrations.RunPython(to_rows, to_lists),
        migrations.RemoveField(model_name="ontology", name="package_ids"),
    ]
