from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0005_contract_notices"),
    ]

    operations = [
        migrations.AlterField(
            model_name="notice",
            name="mail_at",
            field=models.DateTimeField(
                db_index=True, help_text="When it goes to the outbox; empty once it has.", null=True
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("kind", "receipt"), ("mail_at__isnull", False)),
                fields=["participant"],
                name="unmailed_receipts",
            ),
        ),
    ]
