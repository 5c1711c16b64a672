from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("samples", "0002_corrections"),
    ]

    operations = [
        migrations.AddField(
            model_name="borehole",
            name="ags_fields",
            field=models.JSONField(blank=True, default=dict, editable=False, verbose_name="as the client sent it"),
        ),
        migrations.AddField(
            model_name="sample",
            name="ags_fields",
            field=models.JSONField(blank=True, default=dict, editable=False, verbose_name="as the client sent it"),
        ),
    ]
