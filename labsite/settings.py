"""Django's settings. docs/operations.md lists the environment variables."""

import os
import warnings
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from tzlocal import get_localzone_name

from labsite.background.redis_address import with_certificate_checks
from labsite.data_folder import data_folder, private_file, secret_key

_PACKAGE = Path(__file__).resolve().parent

DATA_FOLDER = data_folder()
SECRET_KEY = os.environ.get("LABSITE_SECRET_KEY") or secret_key(DATA_FOLDER)
DEBUG = False
REDIS_URL = with_certificate_checks(os.environ.get("REDIS_URL", ""))
JOB_LEASE_SECONDS = float(os.environ.get("LABSITE_JOB_LEASE") or 30)
SIMULATION_THREADS: int | None = None  # `labsite worker --threads` sets it.
# What no person sets off. A worker calls each at its start and every five minutes, and each knows if it is due.
CHORES = [
    "labsite.simulations.services.finish_complete_jobs",
    "labsite.mail.outbox.remind_the_lab",
    "labsite.operations.daily.back_up_if_due",
]
SMTP_URL = os.environ.get("LABSITE_SMTP_URL", "")
MAIL_FROM = os.environ.get("LABSITE_MAIL_FROM", "")

# The address at which people reach the site. Certificates' QR codes lead there.
SITE_URL = os.environ.get("LABSITE_URL", "").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, [urlsplit(SITE_URL).hostname])]
ALLOWED_HOSTS += os.environ.get("LABSITE_HOSTS", "").replace(",", " ").split()
CSRF_TRUSTED_ORIGINS = [SITE_URL] if SITE_URL else []
# `labsite serve --certificate` sets this for its web processes. Otherwise an https address means a proxy.
_SERVES_TLS = bool(os.environ.get("LABSITE_SERVES_TLS"))
_IS_HTTPS = SITE_URL.startswith("https://")
PROXY_COUNT = int(os.environ.get("LABSITE_PROXIES") or (_IS_HTTPS and not _SERVES_TLS))
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _IS_HTTPS or _SERVES_TLS

if _IS_HTTPS:
    SECURE_PROXY_SSL_HEADER = None if _SERVES_TLS else ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DATABASES: dict[str, Any]
if os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dj_database_url.config(conn_max_age=60, conn_health_checks=True)}
else:
    _file = private_file(DATA_FOLDER / "labsite.sqlite3")
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": _file}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        # A writer that took the lock late could not wait for it, and would fail at once.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Each process has its own. So they hold only what can be worked out again, under a key made from its inputs.
_IN_MEMORY = "django.core.cache.backends.locmem.LocMemCache"
CACHES = {
    "default": {"BACKEND": _IN_MEMORY, "OPTIONS": {"MAX_ENTRIES": 10_000}},
    "results": {"BACKEND": _IN_MEMORY, "LOCATION": "results", "TIMEOUT": 900, "OPTIONS": {"MAX_ENTRIES": 40}},
}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "labsite.common",
    "labsite.audit",
    "labsite.accounts",
    "labsite.lab",
    "labsite.equipment",
    "labsite.calibrations",
    "labsite.presentation",
    "labsite.procedures",
    "labsite.runs",
    "certificates",
    "labsite.quality",
    "labsite.orders",
    "labsite.customer_page",
    "labsite.mail",
    "labsite.moving_in",
    "labsite.api",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "labsite.common.middleware.content_security_policy",
    "labsite.common.middleware.not_cached",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "labsite.common.middleware.isolated_text",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "labsite.accounts.middleware.SignInMiddleware",
    "labsite.accounts.middleware.user_language",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "labsite.common.middleware.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
    "labsite.api.repeated_forms.RepeatedFormMiddleware",
]

ROOT_URLCONF = "labsite.urls"
WSGI_APPLICATION = "labsite.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel carries the templates inside the package.
        "DIRS": [
            _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labsite.navigation.navigation",
            ],
        },
    },
]
FORM_RENDERER = "labsite.common.forms.FormRenderer"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
CSRF_FAILURE_VIEW = "labsite.common.views.csrf_failure"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "labsite.operations.proxy.client_address"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
# A failure is stored with its form, and "current" is a password too.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "current"]
AXES_VERBOSE = False

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("tr", "Türkçe")]
LOCALE_PATHS = [_PACKAGE / "locale"]
USE_TZ = True
TIME_ZONE = os.environ.get("LABSITE_TIME_ZONE") or get_localzone_name() or "UTC"

# Bytes of a body. What is parsed can take a hundred times its size in memory, while a file goes to the disk.
LARGEST_UPLOAD = 100 * 2**20
LARGEST_BODY_OF_A_STRANGER = 64 * 2**10
DATA_UPLOAD_MAX_MEMORY_SIZE = 4 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000

# Requests a minute from one user to one server. 0 lifts the limit.
API_RATE = int(os.environ.get("LABSITE_API_RATE") or 30_000)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "labsite.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["labsite.api.parsers.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "labsite.api.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "labsite.api.errors.error_response",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Labsite",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATIONS": False,
    "AUTHENTICATION_WHITELIST": ["labsite.api.authentication.BearerAuthentication"],
    "POSTPROCESSING_HOOKS": ["labsite.api.openapi.complete"],
}

# pyHanko imports the DSA classes, which no seal here uses.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")
# Under root, Celery advises an option that `labsite` lacks. Its messages here are JSON, and never run as code.
warnings.filterwarnings("ignore", "You're running the worker with superuser")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # Every refusal of bad input would be a warning.
        "django.request": {"level": "ERROR"},
    },
}

# What higher layers add to the obstacles to a run's approval.
RUN_CHECKS = [
    "certificates.review.chain_obstacles",
    "labsite.quality.cases.services.chain_obstacles",
    "labsite.orders.agreement.obstacles",
]
# What higher layers do about a reference's certificate that has jumped.
JUMP_HOOKS = ["labsite.quality.cases.services.hold_jumped_reference"]
# What higher layers bring up to date in the copy of a run that is to replace a certificate.
REPLACEMENT_HOOKS = ["labsite.orders.inheritance.update_replacement"]
# What takes the run of an intermediate check when it is submitted.
CHECK_RECORDER = "labsite.quality.checks.services.record_check"
# What higher layers do with the grid's form once its readings are saved. The first to return a response ends it.
GRID_HOOKS = ["labsite.orders.views.sequence.after_saving"]

# Entries of the trail never change, so they name types and fields that a later release has moved.
FORMER_RECORD_TYPES = {"calibrations.furthersection": "calibrations.section"}
# By type of record, the model that has the fields which its entries hold and it lacks.
MOVED_FIELDS = {
    "calibrations.run": "calibrations.section",
    "calibrations.runreference": "calibrations.section",
    "calibrations.readingbatch": "calibrations.section",
}

# How a record's history words its JSON fields, and what it leaves to the audit trail's own pages.
HISTORY_DESCRIBERS = {
    "calibrations.run.other_equipment": "labsite.runs.equipment.describe_equipment",
    "calibrations.run.check_answers": "labsite.runs.history.describe_answers",
    "calibrations.section.settings": "labsite.runs.history.describe_settings",
    "calibrations.runreference.section": "labsite.runs.history.describe_section",
    "calibrations.readingbatch.section": "labsite.runs.history.describe_section",
    "calibrations.readingbatch.table": "labsite.runs.history.describe_table",
    "calibrations.readingbatch.columns": "labsite.runs.history.describe_columns",
    "equipment.referencecertificate.points": "labsite.equipment.rows.describe_points",
    "equipment.referencecertificate.members": "labsite.equipment.rows.describe_members",
    "equipment.scopeline.procedures": "labsite.procedures.scope.selectors.describe_procedures",
    "quality.checkplan.references": "labsite.quality.checks.services.describe_references",
    "quality.comparison.points": "labsite.quality.comparisons.services.describe_points",
}
HISTORY_LEAVES_OUT = {
    "calibrations.budget": ("library_key",),
    "calibrations.run": ("seed", "frozen"),
    "calibrations.runreference": ("role",),
    "calibrations.readingbatch": ("replaces_all", "first_row", "entered_by", "entered_at"),
    "certificates.certificate": ("series", "sequence", "public_key", "particulars", "customer"),
    "certificates.link": ("role",),
    "orders.item": ("number",),
    "equipment.scopeline": ("undecided",),
    "calibrations.clearance": ("recorded_by", "recorded_at"),
    "quality.checkrecord": ("points", "void_reason"),
    "quality.case": ("opened_by", "opened_at", "closed_by", "closed_at"),
    "quality.hold": ("released_by", "released_at", "release_reason"),
    "quality.decision": ("decided_by", "decided_at"),
    "quality.comparison": ("entered_by", "entered_at"),
    "customer_page.customerlink": ("created_by", "created_at"),
    "mail.mail": ("key", "topics", "body", "released_by", "created_at"),
}
