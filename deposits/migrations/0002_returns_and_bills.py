from django.db import migrations, models

import tra_portal.clock


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0001_initial"),
        ("tra_portal", "0002_clock_and_holidays"),
    ]

    operations = [
        migrations.AddField(
            model_name="deposit",
            name="auction_name",
            field=models.CharField(blank=True, max_length=11, verbose_name="for auction"),
        ),
        migrations.AddField(
            model_name="deposit",
            name="excess_chosen_at",
            field=models.DateTimeField(
                db_default=tra_portal.clock.MarketNow(),
                help_text="Auctions that were over by then do not send it back.",
            ),
        ),
        migrations.AddField(
            model_name="deposit",
            name="practice",
            field=models.CharField(
                blank=True, choices=[("UCP", "UCP"), ("ISP98", "ISP98")], max_length=5, verbose_name="follows"
            ),
        ),
        migrations.AddField(
            model_name="deposit",
            name="review_at",
            field=models.DateTimeField(db_index=True, help_text="When to see whether it can go back.", null=True),
        ),
        migrations.AddField(
            model_name="participant",
            name="bills_cents",
            field=models.JSONField(blank=True, default=dict, help_text="Its other invoiced debts, by ISO due date."),
        ),
        migrations.AddField(
            model_name="participant",
            name="left_at",
            field=models.DateTimeField(blank=True, null=True, verbose_name="left the market"),
        ),
    ]
