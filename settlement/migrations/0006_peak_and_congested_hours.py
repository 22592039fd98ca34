from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0005_late_data_and_fetches"),
    ]

    operations = [
        migrations.AddField(
            model_name="pathmonth",
            name="congested_hours",
            field=models.PositiveSmallIntegerField(default=0, help_text="Those in which it paid."),
        ),
        migrations.AddField(
            model_name="pathmonth",
            name="peak_cents",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="pathmonth",
            name="peak_hours",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        # The worker then sums every month again.
        migrations.RunSQL(
            "INSERT INTO settlement_stalemonth (month, at) "
            "SELECT DISTINCT month, market_now() FROM settlement_pathmonth ON CONFLICT DO NOTHING",
            migrations.RunSQL.noop,
        ),
    ]
