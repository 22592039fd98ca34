from django.db import models


class Holiday(models.Model):
    """A date that is not a business day, whatever day of the week it falls on."""

    date = models.DateField(unique=True)
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["date"]

    def __str__(self) -> str:
        return f"{self.name}, {self.date}"
