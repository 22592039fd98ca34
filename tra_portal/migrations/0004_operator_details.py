import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tra_portal", "0003_short_breaks"),
    ]

    operations = [
        migrations.CreateModel(
            name="OperatorDetails",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(blank=True, max_length=70)),
                ("town", models.CharField(max_length=35)),
                ("region", models.CharField(blank=True, max_length=35, verbose_name="province or state")),
                ("postal_code", models.CharField(blank=True, max_length=16)),
                ("country", models.CharField(default="CA", max_length=2)),
                ("bank_name", models.CharField(max_length=100, verbose_name="bank")),
                ("institution", models.CharField(blank=True, max_length=3, verbose_name="institution number")),
                ("transit", models.CharField(blank=True, max_length=5, verbose_name="transit number")),
                ("bic", models.CharField(blank=True, max_length=11, verbose_name="SWIFT BIC")),
                ("account_number", models.CharField(max_length=34)),
                ("name", models.CharField(max_length=140)),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=40)),
                ("tax_note", models.CharField(blank=True, max_length=500)),
                ("entered_by", models.CharField(max_length=150)),
                ("entered_at", models.DateTimeField(verbose_name="in force from")),
            ],
            options={
                "verbose_name": "operator's details",
                "verbose_name_plural": "operator's details",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="operatordetails",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e9c18cc4f47aeee91e18db0b4b3f9d10c68d773f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e99d8",
                    table="tra_portal_operatordetails",
                    when="BEFORE",
                ),
            ),
        ),
    ]
