"""The benchmark and the fault drills. Each starts portals of its own, and docs/performance.md gives the methods.

Markets are set up through the real actions, so this process is a Django one too. `portal.attach` gives it a database.
"""

import os

import django
from django.conf import settings

from tra_portal.runner import garbage

for _name in [name for name in os.environ if name.startswith("TRA_") or name in ("REDIS_URL", "EMAIL_URL")]:
    del os.environ[_name]  # Whatever market the shell points to is left alone.
os.environ |= {"TRA_SECRET_KEY": "for measuring only " * 3, "DJANGO_SETTINGS_MODULE": "tra_portal.settings"}
os.environ |= {"TRA_SANDBOX": "1", "DATABASE_URL": "postgresql:///not-started-yet"}
django.setup()
del os.environ["TRA_SANDBOX"], os.environ["DATABASE_URL"]
settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # It makes hundreds of users.
garbage.collect_seldom()  # As the portal's processes do, so that a baseline is not the slower for it.
