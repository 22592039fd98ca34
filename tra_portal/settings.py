"""All that differs between installations comes from the environment. docs/operators.md lists the variables."""

from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

env = environ.Env()

SANDBOX = env.bool("TRA_SANDBOX", default=False)
DATA_DIR = Path(env.str("TRA_DATA_DIR", default="tra-data"))
PUBLIC_URL = env.str("TRA_PUBLIC_URL", default="http://127.0.0.1:8000").rstrip("/")
SECRET_KEY = env.str("TRA_SECRET_KEY", default="")
# The first trading day that is settled by the renewed market's rules.
try:
    RENEWED_MARKET_DATE = date.fromisoformat(env.str("TRA_RENEWED_MARKET_DATE", default="2025-05-01"))
except ValueError:
    raise SystemExit("TRA_RENEWED_MARKET_DATE is not a date such as 2025-05-01.") from None

INSTALLED_APPS = [
    *(["sandbox"] if SANDBOX else []),
    "reports",
    "settlement",
    "auctions",
    "deposits",
    "tra_portal",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
]

# Database

DATABASES: dict[str, Any] = {}  # Commands such as `clear` run without one.
if _database_url := env.str("DATABASE_URL", default=""):
    try:
        _options = conninfo_to_dict(_database_url)
    except ProgrammingError:
        raise SystemExit("DATABASE_URL is not of the form postgresql://user:password@host/name.") from None
    DATABASES["default"] = {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": _options.pop("dbname", "postgres"),
        "OPTIONS": {"connect_timeout": 5, **_options},
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Time. The zone's sign is POSIX's: this is UTC-5 all year.

TIME_ZONE = "Etc/GMT+5"
USE_I18N = False
FORMAT_MODULE_PATH = "tra_portal.formats"

# Requests

ROOT_URLCONF = "tra_portal.urls"
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "tra_portal.middleware.bound_input",
    "tra_portal.middleware.never_store",
    "tra_portal.middleware.ShowRefusals",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ALLOWED_HOSTS = [urlsplit(PUBLIC_URL).hostname, "localhost", "127.0.0.1"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
CSRF_FAILURE_VIEW = "tra_portal.views.errors.csrf_failure"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PUBLIC_URL.startswith("https:")
DATA_UPLOAD_MAX_MEMORY_SIZE = 2**20  # A full portfolio, 28 paths of 20 laminations, is about 25 kB.
MAX_UPLOAD_BYTES = 32 * 2**20  # At these addresses only. A year of hourly prices is about 3 MB.
UPLOAD_PATHS = ("/admin/settlement/dataimport/add/", "/api/v1/market-data/imports/")
DATA_UPLOAD_MAX_NUMBER_FILES = 800  # A month of hourly reports.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

# Signing in

AUTH_USER_MODEL = "tra_portal.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "dashboard"
LOGOUT_REDIRECT_URL = "home"

# Pages. A wheel carries templates/ and static/ inside this package; a checkout has them beside it.

_PACKAGE = Path(__file__).parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["tra_portal.templatetags.market", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "tra_portal.views.context.market_time",
                *(["sandbox.views.banner"] if SANDBOX else []),
            ],
        },
    }
]
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # So there is no collectstatic step.

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["deposits.api.authentication.ApiKeyAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["tra_portal.api.permissions.IsOperator"],
    "DEFAULT_PARSER_CLASSES": ["tra_portal.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "tra_portal.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "tra_portal.api.schema.PortalSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "tra_portal.api.errors.exception_handler",
    "UNICODE_JSON": False,  # Escapes make any text that a refusal repeats safe to encode.
}
SPECTACULAR_SETTINGS = {
    "TITLE": "TRA Portal API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Bid for transmission rights and read the results. Money is a decimal string, MW are integers, and instants "
        "are in EST (-05:00). Make a key under *API keys* in the portal, and send it as `Authorization: Bearer KEY`."
    ),
    "TAGS": [{"name": name} for name in ("bids", "rounds", "account", "drafts", "events", "paths", "reports")],
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["tra_portal.api.examples.add_examples"],  # Without the default, choices stay inline.
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/icon.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

# Scheduled work. Redis carries only "look now" messages, so losing one costs a second.

CELERY_BROKER_URL = env.str("REDIS_URL", default="").replace("unix://", "redis+socket://")
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_DB_REUSE_MAX = 1000
CELERY_BEAT_SCHEDULE = {
    queue: {
        "task": "tra_portal.tasks.sweep",
        "args": [queue],
        "schedule": seconds,
        "options": {"queue": queue, "expires": 5 * seconds},
    }
    for queue, seconds in {"clearing": 1, "market": 1, "mail": 5}.items()
}

# E-mail goes to files in the data folder until EMAIL_URL names a server.

globals().update(env.email_url("EMAIL_URL", default="filemail://"))
EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("TRA_MAIL_FROM", default="tra-portal@localhost")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"repeats": {"()": "tra_portal.logs.OncePerMinute"}},
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["repeats"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},  # A refused request is no fault of ours.
}
