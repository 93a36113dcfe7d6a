"""Makes the triggers anew, which now watch the files of projects too."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0037_languages")]
