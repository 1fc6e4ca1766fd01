import itertools
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.install import releases, toy
from tests.install.users import User, confinement, public_python

# These import what only POSIX has.
collect_ignore = ["test_first_install.py", "test_new_processor.py", "test_upgrades.py"] * (sys.platform == "win32")


@pytest.fixture(scope="session")
def public():
    """A folder that another user can enter, unlike pytest's own."""
    confinement()
    with tempfile.TemporaryDirectory(prefix="srh-") as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


@pytest.fixture(scope="session")
def release(public):
    return releases.current(public / "Téléchargements (1)", f"linux-{platform.machine()}", public_python()[1])


@pytest.fixture(scope="session")
def python_download(public):
    return {"UV_PYTHON_DOWNLOADS_JSON_URL": toy.python_download(public)}


@pytest.fixture
def user(public):
    folder = Path(tempfile.mkdtemp(dir=public))
    yield User(folder)
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)
    shutil.rmtree(folder)


@pytest.fixture
def toy_release(user, release):
    numbers = itertools.count()
    return lambda **features: toy.make(user.folder / f"release {next(numbers)}", release, **features)
