"""Who the market's operator is and where it banks, and the fields that any address or bank account has."""

from typing import Any

from django.db import models

from tra_portal.models.base import append_only


class PostalAddress(models.Model):
    """An address in the parts that a bank's payment file asks for."""

    ADDRESS_FIELDS = ("street", "town", "region", "postal_code", "country")

    street = models.CharField(max_length=70, blank=True)
    town = models.CharField(max_length=35)
    region = models.CharField("province or state", max_length=35, blank=True)
    postal_code = models.CharField(max_length=16, blank=True)
    country = models.CharField(max_length=2, default="CA")

    class Meta:
        abstract = True

    @property
    def address_lines(self) -> list[str]:
        locality = " ".join(filter(None, [self.town, self.region, self.postal_code]))
        return list(filter(None, [self.street, locality, "Canada" if self.country == "CA" else self.country]))


class BankAccount(models.Model):
    """An account at a Canadian bank, known by institution and transit number, or at any bank, known by its BIC."""

    ACCOUNT_FIELDS = ("bank_name", "institution", "transit", "bic", "account_number")

    bank_name = models.CharField("bank", max_length=100)
    institution = models.CharField("institution number", max_length=3, blank=True)
    transit = models.CharField("transit number", max_length=5, blank=True)
    bic = models.CharField("SWIFT BIC", max_length=11, blank=True)
    account_number = models.CharField(max_length=34)

    class Meta:
        abstract = True

    @property
    def account_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.ACCOUNT_FIELDS}

    @property
    def account_facts(self) -> list[tuple[str, str]]:
        """Give what a payer needs to know of the account, each with its label."""
        facts = [
            ("Bank", self.bank_name),
            ("Institution", self.institution),
            ("Transit", self.transit),
            ("SWIFT BIC", self.bic),
            ("Account", self.account_number),
        ]
        return [(label, value) for label, value in facts if value]

    @property
    def masked(self) -> str:
        """Name the account by its bank and last digits, for text that is mailed or widely read."""
        return f"{self.bank_name}, ending {self.account_number[-4:]}"


class OperatorDetails(PostalAddress, BankAccount):
    """The operator's name, address, contact, tax note and bank account. The latest row is in force.

    A document points to the row that it was issued with.
    """

    CONTACT_FIELDS = ("name", *PostalAddress.ADDRESS_FIELDS, "email", "phone", "tax_note")

    name = models.CharField(max_length=140)
    email = models.EmailField("e-mail")
    phone = models.CharField(max_length=40, blank=True)
    tax_note = models.CharField(max_length=500, blank=True)
    entered_by = models.CharField(max_length=150)
    entered_at = models.DateTimeField("in force from")

    class Meta:
        verbose_name = verbose_name_plural = "operator's details"
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name

    @property
    def contact(self) -> str:
        return " or ".join(filter(None, [self.email, self.phone]))

    @property
    def letterhead(self) -> list[str]:
        """Give the lines that head a document: the name, the address and the contact."""
        return [self.name, *self.address_lines, *filter(None, [self.email, self.phone])]
