from django.apps import AppConfig


class DepositsConfig(AppConfig):
    """The app of participants, their users and their deposits."""

    name = "deposits"
    verbose_name = "Participants and deposits"
