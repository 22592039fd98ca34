"""How the API writes an address, a bank account and the operator's details."""

from rest_framework import serializers


class PostalAddressSerializer(serializers.Serializer):
    street = serializers.CharField(max_length=70, default="", allow_blank=True)
    town = serializers.CharField(max_length=35)
    region = serializers.CharField(max_length=35, default="", allow_blank=True, help_text="The province or state.")
    postal_code = serializers.CharField(max_length=16, default="", allow_blank=True)
    country = serializers.CharField(max_length=2, default="CA")


class BankAccountSerializer(serializers.Serializer):
    bank_name = serializers.CharField(max_length=100)
    institution = serializers.CharField(max_length=3, default="", allow_blank=True, help_text="In Canada: 3 digits.")
    transit = serializers.CharField(max_length=5, default="", allow_blank=True, help_text="In Canada: 5 digits.")
    bic = serializers.CharField(max_length=11, default="", allow_blank=True, help_text="Needed outside Canada.")
    account_number = serializers.CharField(max_length=42)


class OperatorSerializer(PostalAddressSerializer, BankAccountSerializer):
    name = serializers.CharField(max_length=140)
    email = serializers.EmailField(max_length=254)
    phone = serializers.CharField(max_length=40, default="", allow_blank=True)
    tax_note = serializers.CharField(max_length=500, default="", allow_blank=True, help_text="Invoices print it.")
