from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0004_payable_invoices"),
    ]

    operations = [
        migrations.AddField(
            model_name="tradingday",
            name="data_due_at",
            field=models.DateTimeField(db_index=True, help_text="When to see whether its data is all in.", null=True),
        ),
        migrations.AddField(
            model_name="tradingday",
            name="late_data",
            field=models.TextField(blank=True, verbose_name="data that is late"),
        ),
        migrations.CreateModel(
            name="Fetch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("report", models.CharField(max_length=40)),
                ("date", models.DateField(verbose_name="trading day")),
                ("due_at", models.DateTimeField(db_index=True, null=True, verbose_name="next look")),
                ("fetched_at", models.DateTimeField(null=True, verbose_name="last new version")),
                ("digest", models.CharField(blank=True, help_text="Of that version.", max_length=64)),
                ("etag", models.CharField(blank=True, max_length=200)),
                ("failures", models.PositiveIntegerField(default=0, verbose_name="failures in a row")),
                ("fault", models.TextField(blank=True)),
            ],
            options={
                "verbose_name": "fetched report",
                "constraints": [models.UniqueConstraint(models.F("date"), models.F("report"), name="one_fetch_a_day")],
            },
        ),
        migrations.CreateModel(
            name="FetchPause",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("failures", models.PositiveIntegerField(help_text="In a row, whichever reports were asked for.")),
                ("ends_at", models.DateTimeField()),
            ],
        ),
        migrations.RunSQL(  # At 08:00 EST on the morning after each day that has yet to end.
            """
            UPDATE settlement_tradingday SET data_due_at = (date + 1 + time '13:00') AT TIME ZONE 'UTC'
            WHERE date >= (market_now() AT TIME ZONE 'Etc/GMT+5')::date
            """,
            migrations.RunSQL.noop,
        ),
    ]
