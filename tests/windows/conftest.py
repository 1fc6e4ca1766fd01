import shutil
import tempfile
from pathlib import Path

import pytest

from srh_setup.engine import interpreters
from tests.install import releases
from tests.install.users import unavailable
from tests.windows import wine
from tests.windows.designer import Designer


@pytest.fixture(scope="package")
def windows_host():
    try:
        wine.prepare()
    except wine.UnavailableError as reason:
        unavailable(f"No Windows: {reason}")


@pytest.fixture(scope="package")
def windows(windows_host):
    with tempfile.TemporaryDirectory(prefix="srh-windows-") as folder, wine.Windows(Path(folder)) as windows:
        yield windows


@pytest.fixture(scope="package")
def release(windows):
    """With the wheel for HEIC added, as its notices ask."""
    release = releases.current(windows.user / "Downloads" / "srh (1)", "windows", interpreters.DOWNLOADED)
    shutil.copytree(release.with_name("gpl"), release / "wheels", dirs_exist_ok=True)
    return release


@pytest.fixture(scope="module")
def designer(windows):
    """The tests of one file tell one story, and each file begins on a clean account."""
    designer = Designer(windows)
    yield designer
    for folder in designer.engine, designer.profile.parent:
        shutil.rmtree(folder, ignore_errors=True)
