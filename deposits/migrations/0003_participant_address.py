from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0002_returns_and_bills"),
    ]

    operations = [
        migrations.AddField(
            model_name="participant",
            name="address",
            field=models.TextField(blank=True, verbose_name="address on invoices"),
        ),
    ]
