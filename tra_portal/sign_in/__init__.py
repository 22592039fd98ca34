"""Joins django-allauth to the portal: its adapters, its routes, and what is put on the record."""
