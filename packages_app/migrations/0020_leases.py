from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0019_generation")]

    operations = [
        # A last sign of life reads as a lease that has run out, which is true of a site that has been stopped.
        migrations.RenameField("job", "alive", "due"),
        migrations.AddField("exchange", "due", models.DateTimeField(db_index=True, null=True)),
    ]
