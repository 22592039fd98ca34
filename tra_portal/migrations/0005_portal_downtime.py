from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("tra_portal", "0004_operator_details"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="downtime",
            options={
                "ordering": ["-starts_at", "-pk"],
                "verbose_name": "portal downtime",
                "verbose_name_plural": "portal downtime",
            },
        ),
    ]
