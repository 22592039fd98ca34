from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0003_participant_address"),
    ]

    operations = [
        migrations.AddField(
            model_name="participant",
            name="opening_multiplier",
            field=models.PositiveSmallIntegerField(
                default=10, help_text="Where its record under an earlier system had left it."
            ),
        ),
        migrations.AlterField(
            model_name="apikey",
            name="scope",
            field=models.CharField(
                choices=[
                    ("read", "Read only"),
                    ("trade", "Read and trade"),
                    ("data", "Import market data only"),
                    ("full", "All that you can do"),
                ],
                max_length=5,
            ),
        ),
    ]
