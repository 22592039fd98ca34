"""Django's settings. All that differs between installations comes from the environment.

docs/deployment.md lists the variables.
"""

import re
import sys
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from tra_portal.runner.server_urls import broker_url, with_password_escaped

env = environ.Env()


def _whole_from_env(name: str, default: int) -> int:
    """Read a whole number from an environment variable, or exit with a message that names it."""
    if not (text := env.str(name, default=str(default))).isdecimal():
        raise SystemExit(f"{name} is not a whole number.")
    return int(text)


def _choice_from_env(name: str, default: str, *others: str) -> str:
    """Read an environment variable that must be `default` or one of `others`, or exit with a message that names it."""
    if (text := env.str(name, default=default).lower()) not in (default, *others):
        raise SystemExit(f"{name} is not one of: {', '.join(sorted({default, *others}))}.")
    return str(text)


SANDBOX = env.bool("TRA_SANDBOX", default=False)
DATA_DIR = Path(env.str("TRA_DATA_DIR", default="tra-data"))
PUBLIC_URL = env.str("TRA_PUBLIC_URL", default="http://127.0.0.1:8000").rstrip("/")
SECRET_KEY = env.str("TRA_SECRET_KEY", default="")
SIGNING_KEYS = Path(env.str("TRA_SIGNING_KEYS", default="") or DATA_DIR / "signing-keys.pem")
REDIS_URL = with_password_escaped(env.str("REDIS_URL", default=""))
ALLOW_DESTRUCTION = env.bool("TRA_ALLOW_DESTRUCTION", default=False)
# The first trading day that is settled by the renewed market's rules.
try:
    RENEWED_MARKET_DATE = date.fromisoformat(env.str("TRA_RENEWED_MARKET_DATE", default="2025-05-01"))
except ValueError:
    raise SystemExit("TRA_RENEWED_MARKET_DATE is not a date such as 2025-05-01.") from None
# Past either of these, market data waits for a second operator. Both are set in whole dollars.
PRICE_LIMIT_CENTS = 100 * _whole_from_env("TRA_PRICE_LIMIT", 4000)
REVISION_LIMIT_CENTS = 100 * _whole_from_env("TRA_REVISION_LIMIT", 100_000)

# A site that is laid out like IESO's public reports. With none, nothing is fetched.
REPORTS_URL = env.str("TRA_REPORTS_URL", default="").rstrip("/")
if REPORTS_URL and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", REPORTS_URL):
    raise SystemExit("TRA_REPORTS_URL is not of the form https://host/path.")

# The portal's own, from the top layer down. Each one's `urls`, `api.urls`, `steps` and `admin` are found by name.
PORTAL_APPS = [
    *(["sandbox"] if SANDBOX else []),
    *["takeover", "desk", "reports", "banking", "bilaterals", "guarantees"],
    *["settlement", "auctions", "deposits", "tra_portal"],
]
INSTALLED_APPS = [
    *PORTAL_APPS,
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "tra_portal.admin_site.OperatorsAdminConfig",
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

# A host that has vanished sends no farewell, so it is given up after a few seconds of silence.
_PATIENCE = {"connect_timeout": 2, "keepalives_idle": 2, "keepalives_interval": 1, "tcp_user_timeout": 5000}
DATABASES: dict[str, Any] = {}  # Commands such as `clear` run without one.
if _database_url := with_password_escaped(env.str("DATABASE_URL", default="")):
    try:
        _options = conninfo_to_dict(_database_url)
    except ProgrammingError:
        raise SystemExit("DATABASE_URL is not of the form postgresql://user:password@host/name.") from None
    DATABASES["default"] = {
        "ENGINE": "tra_portal.database",
        "NAME": _options.pop("dbname", "postgres"),
        "OPTIONS": {**_PATIENCE, **_options},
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
BID_BATCH_HANDLER = "auctions.api.batches.answer_batch"  # Named here, since the front is in a lower layer.
MIDDLEWARE = [
    "tra_portal.views.probes.answer_probes",
    "tra_portal.middleware.trace_request",
    "django.middleware.security.SecurityMiddleware",
    "tra_portal.middleware.content_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "tra_portal.middleware.find_client",
    "tra_portal.middleware.bound_input",
    "tra_portal.middleware.never_store",
    "tra_portal.middleware.audit_refusals",
    "tra_portal.middleware.ShowRefusals",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "tra_portal.middleware.answer_api_writes",  # The rest are for pages.
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "tra_portal.sign_in.middleware.guard_session",
    "deposits.middleware.limit_rate",
]
ALLOWED_HOSTS = [urlsplit(PUBLIC_URL).hostname, "localhost", "127.0.0.1"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
CSRF_FAILURE_VIEW = "tra_portal.views.errors.csrf_failure"
REQUESTS_A_MINUTE = _whole_from_env("TRA_REQUESTS_A_MINUTE", 3000)
DATA_UPLOAD_MAX_MEMORY_SIZE = 2**20  # A full portfolio, 28 paths of 20 laminations, is about 25 kB.
MAX_UPLOAD_BYTES = 32 * 2**20  # At these addresses only. A year of hourly prices is about 3 MB.
UPLOAD_PATHS = (
    "/admin/settlement/dataimport/add/",
    "/api/v1/market-data/imports/",
    "/admin/banking/bankstatement/add/",
    "/api/v1/bank/statements/",
    "/admin/takeover/takeover/add/",
    "/api/v1/takeovers/",
    "/admin/bilaterals/datafile/add/",
    "/api/v1/contracts/values/",
)
DATA_UPLOAD_MAX_NUMBER_FILES = 800  # A month of hourly reports.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

# An https address means a proxy in front, which ends TLS and sets X-Forwarded-Proto and X-Forwarded-For.

_IS_HTTPS = PUBLIC_URL.startswith("https:")
PROXY_COUNT = _whole_from_env("TRA_PROXY_COUNT", int(_IS_HTTPS))
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _IS_HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _IS_HTTPS
SECURE_HSTS_SECONDS = 365 * 86_400 if _IS_HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _IS_HTTPS else None
CSRF_COOKIE_HTTPONLY = True

_ISSUER = env.str("TRA_OIDC_ISSUER", default="").rstrip("/")
# A form's redirect counts as its target, and a provider's sign-in page may be on another host than its issuer.
_FORM_TARGETS = f"'self' https: {urlsplit(_ISSUER)._replace(path='').geturl()}" if _ISSUER else "'self'"
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    f"base-uri 'none'; frame-ancestors 'none'; form-action {_FORM_TARGETS}"
)

# Signing in

AUTH_USER_MODEL = "tra_portal.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "dashboard"
LOGOUT_REDIRECT_URL = "home"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
SESSION_ENGINE = "tra_portal.sign_in.sessions"
SESSION_COOKIE_AGE = 60 * max(2, _whole_from_env("TRA_IDLE_MINUTES", 60))
PASSWORD_RESET_TIMEOUT = 3600
OPERATORS_NEED_TWO_FACTOR = not SANDBOX
# Failed sign-ins are counted in the database, so that their limit holds while Redis is away.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "sign_in_attempts",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}
ACCOUNT_ADAPTER = "tra_portal.sign_in.adapters.Accounts"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_RATE_LIMITS = {"login": "120/m/ip", "login_failed": "30/m/ip,10/5m/key", "reset_password": "20/m/ip,5/m/key"}
MFA_ADAPTER = "tra_portal.sign_in.adapters.TwoFactor"
MFA_ALLOW_UNVERIFIED_EMAIL = MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "TRA Portal"
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_ADAPTER = "tra_portal.sign_in.adapters.Identities"
SOCIALACCOUNT_REAUTHENTICATION_REQUIRED = True
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
if _ISSUER:
    _client = {"client_id": env.str("TRA_OIDC_CLIENT_ID", default=""), "secret": env.str("TRA_OIDC_SECRET", default="")}
    if not all(_client.values()):
        raise SystemExit("TRA_OIDC_ISSUER needs TRA_OIDC_CLIENT_ID and TRA_OIDC_SECRET beside it.")
    _provider = {"provider_id": "oidc", "name": env.str("TRA_OIDC_NAME", default="single sign-on"), **_client}
    _provider["settings"] = {"server_url": _ISSUER, "oauth_pkce_enabled": True}
    SOCIALACCOUNT_PROVIDERS["openid_connect"] = {"APPS": [_provider]}

# Pages. A wheel carries templates/ and static/ inside this package; a checkout has them beside it.

_PACKAGE = Path(__file__).parent
_IS_CHECKOUT = not (_PACKAGE / "templates").is_dir()  # A folder that was also an app's own would be searched twice.
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_PACKAGE.parent / "templates"] if _IS_CHECKOUT else [],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["tra_portal.templatetags.market", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "tra_portal.views.context.market_time",
                "deposits.views.access.acting_for",
                *(["sandbox.views.banner"] if SANDBOX else []),
            ],
        },
    }
]
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_PACKAGE.parent / "static"] if _IS_CHECKOUT else []
WHITENOISE_USE_FINDERS = True  # So there is no collectstatic step.

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["deposits.api.authentication.ApiKeyAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["tra_portal.api.permissions.IsOperator"],
    "DEFAULT_PARSER_CLASSES": ["tra_portal.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["tra_portal.api.renderers.QuickJSONRenderer"],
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
    "TAGS": [{"name": name} for name in ("bids", "rounds", "account", "drafts", "proof", "events", "paths", "reports")],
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

CELERY_BROKER_URL = broker_url(REDIS_URL)
# A Redis that has vanished closes no connection, so one that stays silent is given up.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_timeout": 3, "socket_connect_timeout": 3, "health_check_interval": 3}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_DB_REUSE_MAX = 1000
CELERY_BEAT_SCHEDULER = "tra_portal.scheduling.beat:SweepScheduler"
CELERY_BEAT_SCHEDULE: dict[str, dict[str, Any]] = {
    queue: {"task": "tra_portal.tasks.sweep", "args": [queue], "schedule": seconds, "options": {"queue": queue}}
    for queue, seconds in {"clearing": 1, "market": 1, "mail": 5, **({"fetch": 5} if REPORTS_URL else {})}.items()
}

# E-mail goes to files in the data folder until EMAIL_URL names a server.

try:
    globals().update(env.email_url_config(with_password_escaped(env.str("EMAIL_URL", default="") or "filemail://")))
except (ImproperlyConfigured, ValueError):  # Their text could quote the password.
    raise SystemExit("EMAIL_URL is not of the form smtp+tls://user:password@host:587.") from None
EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("TRA_MAIL_FROM", default="tra-portal@localhost")

_LOG_FORMAT = _choice_from_env("TRA_LOG_FORMAT", "text" if sys.stderr.isatty() else "json", "text", "json")
_LOG_LEVEL = _choice_from_env("TRA_LOG_LEVEL", "warning" if SANDBOX else "info", "info", "warning")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"repeats": {"()": "tra_portal.monitoring.logs.OncePerMinute"}},
    "formatters": {
        "text": {"()": "tra_portal.monitoring.logs.Discreet"},
        "json": {"()": "tra_portal.monitoring.logs.Structured"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _LOG_FORMAT, "filters": ["repeats"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},  # A refused request is no fault of ours.
        "tra_portal": {"level": _LOG_LEVEL.upper()},
    },
}
