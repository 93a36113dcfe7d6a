import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('packages_app', '0046_logins'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name='minted',
            index=models.Index(models.F('package'), django.db.models.functions.text.Length('iri'), models.Func('iri', template='SUBSTR(%(expressions)s, 1, 200)'), name='minted_by_number'),
        ),
        migrations.AddIndex(
            model_name='page',
            index=models.Index(models.F('package'), django.db.models.functions.text.Length('iri'), models.Func('iri', template='SUBSTR(%(expressions)s, 1, 200)'), name='pages_by_number'),
        ),
        migrations.AddIndex(
            model_name='step',
            index=models.Index(models.F('package'), django.db.models.functions.text.Length('term'), models.Func('term', template='SUBSTR(%(expressions)s, 1, 200)'), name='steps_by_number'),
        ),
    ]
