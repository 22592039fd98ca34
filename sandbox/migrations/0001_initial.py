import datetime

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auctions", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Clock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("offset", models.DurationField(default=datetime.timedelta)),
                ("leapt_from", models.DateTimeField(null=True)),
                ("leapt_to", models.DateTimeField(null=True)),
                ("rivals_bid", models.BooleanField(default=True)),
                ("simulate_prices_at", models.DateTimeField(null=True)),
                ("extend_calendar_at", models.DateTimeField(null=True)),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_clock")],
            },
        ),
        migrations.CreateModel(
            name="RivalTurn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="auctions.round"
                    ),
                ),
            ],
        ),
    ]
