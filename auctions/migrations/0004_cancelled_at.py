from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0003_reopening"),
    ]

    operations = [
        migrations.AddField(
            model_name="round",
            name="cancelled_at",
            field=models.DateTimeField(null=True, verbose_name="cancelled"),
        ),
    ]
