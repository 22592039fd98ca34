"""A sandbox, so that tests move the real clock. conftest.py starts the database and fills in its address."""

import os

os.environ |= {"TRA_SANDBOX": "1", "TRA_SECRET_KEY": "for tests", "DATABASE_URL": "postgresql:///not-started-yet"}

from tra_portal.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Or every test's client would first list all the static files.
