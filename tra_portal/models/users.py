from django.contrib.auth.models import AbstractUser


class User(AbstractUser):
    """An operator if `is_staff`, and otherwise someone who acts for a participant. Nobody is both."""
