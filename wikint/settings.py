"""Django's settings. What differs between sites comes from the environment; docs/running.md lists it."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
import django_stubs_ext

import packages_app
from wikint.environment import cores, file_storage, origins, proxies, whole_number
from wikint.home import open_home, secret_key, shipped

django_stubs_ext.monkeypatch()

WIKINT_HOME = open_home()
SECRET_KEY = os.environ.get("WIKINT_SECRET_KEY") or secret_key(WIKINT_HOME)
DEBUG = os.environ.get("WIKINT_DEBUG") == "1"

# The address at which people reach the site, when that is not this machine's loopback.
WIKINT_URL = os.environ.get("WIKINT_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *os.environ.get("WIKINT_HOSTS", "").replace(",", " ").split()]
if WIKINT_URL:
    ALLOWED_HOSTS.append(urlsplit(WIKINT_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [WIKINT_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = WIKINT_URL.startswith("https:")
if SECURE_SSL_REDIRECT:
    # Under the year that browsers' preload lists ask for, so that nobody can enter the host there for good.
    SECURE_HSTS_SECONDS = 30 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
WIKINT_PROXIES, WIKINT_ANY_PROXY = proxies()

WIKINT_METRICS_TOKEN = os.environ.get("WIKINT_METRICS_TOKEN", "").strip()
if WIKINT_METRICS_TOKEN:
    # Prometheus's client reads this as it is imported.
    Path(os.environ.setdefault("PROMETHEUS_MULTIPROC_DIR", str(WIKINT_HOME / "metrics"))).mkdir(exist_ok=True)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "packages_app",
    # After packages_app, whose `deleterevisions` stands in for the library's.
    "reversion",
    "events_app",
    "wikint.apps.SiteConfig",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "packages_app.web.common.frame.security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "packages_app.web.common.once.OnceMiddleware",
]

ROOT_URLCONF = "wikint.urls"
WSGI_APPLICATION = "wikint.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A kind of job has its template beside its declaration.
        "DIRS": [shipped("templates"), Path(packages_app.__file__).parent],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "packages_app.web.common.frame.context",
            ],
            "builtins": [
                f"packages_app.web.tags.{name}"
                for name in (
                    "answers",
                    "axioms",
                    "curation",
                    "git",
                    "languages",
                    "mappings",
                    "navigation",
                    "patterns",
                    "projects",
                    "rankings",
                    "sentences",
                    "sites",
                    "trees",
                )
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

STATIC_URL = "/static/"
STATICFILES_DIRS = [shipped("static")]
# The files are served from where they are shipped, so a site needs no `collectstatic`.
WHITENOISE_USE_FINDERS = True

SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": WIKINT_HOME / "wikint.sqlite3",
    "CONN_MAX_AGE": None,
    "OPTIONS": {
        # A transaction that starts as a reader can't wait for the write lock; one that starts as a writer can.
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        # A save and a few pages have more kinds of statement than the 128 that are kept compiled otherwise.
        "cached_statements": 512,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-16000; PRAGMA journal_size_limit=67108864",
    },
}
DATABASES: dict[str, Any] = {"default": SQLITE}
if database_url := os.environ.get("DATABASE_URL"):
    named = dj_database_url.parse(database_url, conn_max_age=600, conn_health_checks=True)
    DATABASES["default"] = SQLITE | {"NAME": named["NAME"]} if named["ENGINE"] == SQLITE["ENGINE"] else named
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
SERIALIZATION_MODULES = {"page_difference": "packages_app.storage.pages.serializer"}

REDIS_URL = os.environ.get("REDIS_URL", "")

# `machine` is for all processes that have this home, and `shared` is the whole site's.
CACHES: dict[str, Any] = {
    "machine": {
        "BACKEND": "wikint.caches.HomeCache",
        "LOCATION": str(WIKINT_HOME / "cache"),
        # So that a request seldom waits for a file that a slow process for visitors is writing.
        "SHARDS": 8,
        "DATABASE_TIMEOUT": 1,
        "OPTIONS": {"size_limit": 2**26, "sqlite_cache_size": 64, "sqlite_mmap_size": 0},
    },
}
CACHES["shared"] = (
    {"BACKEND": "wikint.caches.RedisOrHomeCache", "LOCATION": REDIS_URL, "KEY_PREFIX": "wikint"}
    if REDIS_URL
    else CACHES["machine"]
)
# Each call of a member's is counted there, in a file that no process for visitors ever holds.
CACHES["members"] = CACHES["shared"] | ({} if REDIS_URL else {"LOCATION": str(WIKINT_HOME / "cache" / "members")})
# allauth counts tries there.
CACHES["default"] = CACHES["shared"]

STORAGES = {
    "default": file_storage(WIKINT_HOME),
    "staticfiles": {"BACKEND": "wikint.static_files.ShippedFiles"},
}

# How long the lock of an open editor outlives its last renewal.
WIKINT_LEASE_SECONDS = whole_number("WIKINT_LEASE_SECONDS", 120)

# How long the reasoner may work on a question and on a classification, and how much memory it may take.
WIKINT_QUESTION_SECONDS = whole_number("WIKINT_QUESTION_SECONDS", 60)
# How long a save waits for the reasoner's check, before leaving the rest of it to a worker.
WIKINT_CHECK_SECONDS = whole_number("WIKINT_CHECK_SECONDS", 5)
WIKINT_CHECK_MEGABYTES = whole_number("WIKINT_CHECK_MEGABYTES", 100)
# How long the owner of a sealed package may take over one reply.
WIKINT_OWNER_SECONDS = whole_number("WIKINT_OWNER_SECONDS", 20)
WIKINT_JOB_SECONDS = whole_number("WIKINT_JOB_SECONDS", 1800)
WIKINT_JOB_MEGABYTES = whole_number("WIKINT_JOB_MEGABYTES", 4000)
# How much of the workers' time one address may have in ten minutes without logging in, while others need them.
WIKINT_VISITOR_JOB_SECONDS = whole_number("WIKINT_VISITOR_JOB_SECONDS", 300)
# How long a built download is kept after its last use, and how much room all of them may take.
WIKINT_DOWNLOAD_DAYS = whole_number("WIKINT_DOWNLOAD_DAYS", 30)
WIKINT_DOWNLOAD_MEGABYTES = whole_number("WIKINT_DOWNLOAD_MEGABYTES", 5000)
# How long events that have ended are kept, and how much of each standing query's history.
WIKINT_EVENT_DAYS = whole_number("WIKINT_EVENT_DAYS", 365)
WIKINT_STANDING_DAYS = whole_number("WIKINT_STANDING_DAYS", 90)
WIKINT_STANDING_ROUNDS = whole_number("WIKINT_STANDING_ROUNDS", 1000)
# Whether imports, and packages that somebody reads, are classified without being asked.
WIKINT_AUTO_CLASSIFY = os.environ.get("WIKINT_AUTO_CLASSIFY") != "0"
# The pages that each process keeps parsed.
WIKINT_CACHE_MEGABYTES = whole_number("WIKINT_CACHE_MEGABYTES", 100)
# How long a job's worker may be silent before the job is given to another.
WIKINT_STALLED_SECONDS = whole_number("WIKINT_STALLED_SECONDS", 60)
# How many calls a second each token, or each address without one, may keep up. A minute's worth may come at once.
WIKINT_CALLS_A_SECOND = whole_number("WIKINT_CALLS_A_SECOND", 200)
# At least two, since with one, visitors share the members' process.
WIKINT_WEB_PROCESSES = whole_number("WIKINT_WEB_PROCESSES", max(2, cores()))
WIKINT_WEB_MEGABYTES = whole_number("WIKINT_WEB_MEGABYTES", 700)
# The processor time of one request of a visitor's, and the time of their SPARQL query.
WIKINT_VISITOR_SECONDS = whole_number("WIKINT_VISITOR_SECONDS", 5)
WIKINT_SPARQL_SECONDS = whole_number("WIKINT_SPARQL_SECONDS", 30)
WIKINT_SPARQL_MEGABYTES = whole_number("WIKINT_SPARQL_MEGABYTES", 4000)
# The hosts, each perhaps with a port, whose repositories may be linked though their address is private.
WIKINT_GIT_HOSTS = os.environ.get("WIKINT_GIT_HOSTS", "").lower().replace(",", " ").split()
WIKINT_GIT_SECONDS = whole_number("WIKINT_GIT_SECONDS", 300)
WIKINT_GIT_DELAY_SECONDS = whole_number("WIKINT_GIT_DELAY_SECONDS", 10)

# Without a mail server, links for invitations and passwords are handed over by people.
_smtp = urlsplit(os.environ.get("WIKINT_SMTP_URL", ""))
EMAIL_HOST = _smtp.hostname or ""
EMAIL_USE_SSL = _smtp.scheme == "smtps"
EMAIL_USE_TLS = _smtp.scheme not in ("smtps", "smtp+plain")
EMAIL_PORT = _smtp.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = os.environ.get("WIKINT_MAIL_FROM") or f"wikint@{urlsplit(WIKINT_URL).hostname or 'localhost'}"

CSRF_FAILURE_VIEW = "packages_app.web.common.problems.stale_form"
SESSION_ENGINE = "packages_app.actions.accounts.sessions"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "packages_app.web.logins.adapters.AccountRules"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_AUTHENTICATED_LOGIN_REDIRECTS = False
# For this long after a login, its owner may change how the account logs in.
ACCOUNT_REAUTHENTICATION_TIMEOUT = 600
# Wrong second factors for one account. Passwords have their limits in actions/accounts/passwords.py.
ACCOUNT_RATE_LIMITS = {"login_failed": "5/15m/key"}
SOCIALACCOUNT_ADAPTER = "packages_app.web.logins.adapters.ProviderRules"
SOCIALACCOUNT_AUTO_SIGNUP = False
MFA_ADAPTER = "packages_app.web.logins.adapters.FactorRules"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_TOLERANCE = 1
# A classroom has one address.
MFA_RATE_LIMITS = {"webauthn_login": "120/m/ip"}
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword")
]

# The largest form or RPC request. Uploaded files have limits of their own.
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20
# The editor's form has several fields for each axiom of a page.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "packages_app.web.common.uploads.OneFileUploadHandler",
]

# The sites whose pages may call the addresses for programs. Those ignore cookies.
CORS_ALLOWED_ORIGINS = origins("WIKINT_CORS_ORIGINS")
CORS_ALLOW_ALL_ORIGINS = "*" in CORS_ALLOWED_ORIGINS
CORS_URLS_REGEX = r"/(sparql|rpc|mcp|mcp/signed-in|oauth/(token|register|revoke)|\.well-known/oauth-.*)$"
CORS_ALLOW_METHODS = ["GET", "POST"]
CORS_ALLOW_HEADERS = ["Accept", "Authorization", "Content-Type", "Mcp-Method", "Mcp-Name", "MCP-Protocol-Version"]
CORS_EXPOSE_HEADERS = ["Retry-After", "Wikint-Complete", "Wikint-Warning", "WWW-Authenticate"]

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = os.environ.get("WIKINT_TIME_ZONE", "UTC")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "wikint.logs.Formatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": (os.environ.get("WIKINT_LOG") or "WARNING").upper()},
    "loggers": {"django": {"handlers": []}, "django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
