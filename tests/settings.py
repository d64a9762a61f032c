"""The real settings, on a scratch folder, with a quick password hash."""

import atexit
import os
import shutil
import tempfile

os.environ["LABSITE_DATA"] = tempfile.mkdtemp(prefix="labsite-tests-")
atexit.register(shutil.rmtree, os.environ["LABSITE_DATA"], ignore_errors=True)
# The tests must never reach a lab's own services.
for name in (
    "DATABASE_URL",
    "REDIS_URL",
    "LABSITE_URL",
    "LABSITE_BACKUPS",
    "LABSITE_SMTP_URL",
    "LABSITE_MAIL_FROM",
):
    os.environ.pop(name, None)
if os.environ.get("LABSITE_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = os.environ["LABSITE_TEST_DATABASE_URL"]

from labsite.settings import *  # noqa: E402, F403
from labsite.settings import DATA_FOLDER, DATABASES  # noqa: E402

os.environ.pop("DATABASE_URL", None)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads each have their own connection, as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_FOLDER / "tests.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
