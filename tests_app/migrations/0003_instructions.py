from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tests_app", "0002_corrections"),
    ]

    operations = [
        migrations.AddField(
            model_name="testrecord",
            name="instructions",
            field=models.TextField(blank=True),
        ),
    ]
