from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tra_portal", "0002_clock_and_holidays"),
    ]

    operations = [
        migrations.CreateModel(
            name="ShortBreak",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="outgoingmail",
            name="attempts",
            field=models.PositiveSmallIntegerField(db_default=0, default=0),
        ),
    ]
