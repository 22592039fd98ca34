from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0004_opening_multiplier"),
    ]

    operations = [
        migrations.AlterField(
            model_name="notice",
            name="kind",
            field=models.CharField(
                choices=[
                    ("deposit", "Deposits and their deadlines"),
                    ("window", "Windows, offers and the calendar"),
                    ("receipt", "Receipts for bids"),
                    ("draft", "Drafts that are unsent near the close"),
                    ("result", "Results"),
                    ("invoice", "Invoices, payments and disagreements"),
                    ("holding", "Rights and assignments"),
                    ("contract", "Bilateral contracts"),
                    ("revocation", "Revocations"),
                    ("advisory", "Advisories"),
                    ("access", "Changes to who has access"),
                ],
                max_length=12,
            ),
        ),
    ]
