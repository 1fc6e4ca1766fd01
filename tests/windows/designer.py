"""Somebody on Windows who has GIMP and no Python."""

import os
import re
import shutil
from contextlib import suppress

from srh_setup.engine import disk
from tests.install import toy
from tests.plugin.waiting import wait_for
from tests.windows.wine import PARTS

LAUNCHER = "Install on Windows.cmd"


class Designer:
    def __init__(self, windows):
        self.windows = windows
        self.engine = windows.user / "AppData" / "Local" / "SRH"
        self.temporary = self.engine.with_name("Temp")
        self.profile = windows.user / "AppData" / "Roaming" / "GIMP" / "3.0"
        self.plugin = self.profile / "plug-ins" / "srh-gimp3"
        self.profile.mkdir(parents=True)
        self._gimp = windows.drive / "Art" / "GIMP 3" / "bin"
        if not self._gimp.exists():
            shutil.copytree(PARTS / "python", self._gimp)
            (self._gimp / "gimp-3.0.exe").touch()
        version = re.search(r'PY_VERSION\s+"(.*)"', (PARTS / "python" / "include" / "patchlevel.h").read_text())[1]
        address = "file:///Z:" + (PARTS / "python.tar.gz").as_uri().removeprefix("file://")
        self._python_download = toy.catalogue(windows.drive, version, "windows", "none", address)

    def install(self, release, *options, **more):
        """A double-click. A local archive stands in for the download of Python."""
        more = {"UV_PYTHON_DOWNLOADS_JSON_URL": self._python_download, **more}
        return self.windows.run("cmd", "/c", LAUNCHER, *options, cwd=release, **more)

    def srh(self, *words, **more):
        return self.windows.run("cmd", "/c", "srh", *words, WINEPATH=self.engine / "bin", **more)

    def in_gimp(self, *words, **more):
        """Runs GIMP's own Python, which has no console, with the plug-in's folder on its path."""
        variables = {"PYTHONHOME": self._gimp, "PYTHONPATH": self.plugin, "WINEPATH": self._gimp, **more}
        return self.windows.run(self._gimp / "pythonw.exe", "-B", *words, **variables)

    def await_removal(self, *but):
        """The last of the engine goes after the uninstaller has ended, which takes Wine a while."""
        with suppress(TimeoutError):
            wait_for(lambda: set(disk.names_in(self.engine)) == set(but), "the engine's removal", seconds=600)
        # Unlike rglob, os.walk bears it if the emptied folder itself goes meanwhile.
        assert sorted(name for _, folders, files in os.walk(self.engine) for name in folders + files) == sorted(but)
