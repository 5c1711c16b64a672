"""The real settings, on a scratch data folder."""

import atexit
import os
import shutil
import tempfile

os.environ["SOILBENCH_DATA"] = tempfile.mkdtemp(prefix="soilbench-tests-")
atexit.register(shutil.rmtree, os.environ["SOILBENCH_DATA"], ignore_errors=True)

from labsite.settings import *  # noqa: F403
from labsite.settings import DATA_FOLDER, DATABASES

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_FOLDER / "test.sqlite3")}  # a file, so that threads really contend
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
