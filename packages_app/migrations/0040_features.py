from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0039_thesauri")]

    operations = [migrations.AddField("package", "features", models.JSONField(default=list))]
