from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0028_copy_steps")]

    operations = [
        migrations.RenameField("standin", "turn", "updates"),
        migrations.RenameField("standin", "sight", "hiding_digest"),
    ]
