"""Reads from what a failed program wrote why it failed, and what the user can do about it."""

import collections
import re
import sys

# `windows` lists error numbers, which Windows words in the user's language.
Cause = collections.namedtuple("Cause", ["signs", "windows", "why", "cure"])

# The first that matches is given.
_CAUSES = (
    Cause(
        r"No space left|not enough space|Disk quota",
        (39, 112),
        "the disk is full",
        "Free 1 GB and try again.",
    ),
    Cause(
        r"Application Control policy|blocked by group policy|exit status 0xc0e90002",
        (1260, 4551),
        "Windows blocked a program that it does not know",
        "On your own computer, that is Smart App Control, in Windows Security > App & browser control; "
        "at work, ask for SRH's folder to be allowed.",
    ),
    Cause(
        r"contains a virus",
        (225, 226),
        "a virus scanner blocked one of its files",
        "Allow SRH's folder in the scanner and try again.",
    ),
    Cause(
        r"DLL load failed|Could not find module|exit status 0xc0000135",
        (126,),
        "a DLL is missing",
        "Install Microsoft's Visual C++ Redistributable (x64), or restore the file if a virus scanner took it, "
        "and try again.",
    ),
    Cause(
        r"cannot open shared object file|Library not loaded",
        (),
        "a library of the system is missing",
        "Install the one that the log names and try again.",
    ),
    Cause(r"Hash mismatch", (), "a file was damaged or altered on its way here", "Try again, or on another network."),
    Cause(
        r"tunnel error|proxy authentication|ProxyError|invalid peer certificate|certificate verify failed",
        (),
        "a firewall or proxy is in the way of the download",
        "Try another network, or ask whoever runs this one what HTTPS_PROXY and SSL_CERT_FILE should be.",
    ),
    Cause(
        r"not found in the provided package locations|index lookups were disabled",
        (),
        "the wheels folder lacks a library",
        'Add those that "Third-party notices.txt" asks for, or make that folder again for this version of SRH.',
    ),
    Cause(
        r"dns error|error sending request|Failed to (fetch|download)|NewConnectionError|timed out",
        (),
        "there is no connection to the internet",
        "Connect and try again. A network that has a proxy may need HTTPS_PROXY to be set.",
    ),
    Cause(
        r"connectivity is disabled",
        (),
        "an offline install needs one that is already there",
        "Install Python, or install SRH with a connection.",
    ),
    Cause(
        r"matching platform tag|no usable wheels|no wheels",
        (),
        "this system is too old or of a kind that is not supported",
        "SRH needs Windows 10, macOS 12, or a 64-bit Linux from 2019 or later.",
    ),
    Cause(
        r"Permission denied|Access is denied",
        (5,),
        "permission was refused",
        "Close GIMP, check that the folder is yours and that no virus scanner guards it, and try again.",
    ),
)


def find(output):
    # type: (str) -> Cause | None
    for cause in _CAUSES:
        signs = "|".join([cause.signs] + [_on_windows(number) for number in cause.windows if sys.platform == "win32"])
        if re.search(signs, output, re.IGNORECASE):
            return cause
    return None


def _on_windows(number):
    # type: (int) -> str
    """Python's "DLL load failed" gives the words alone, without the number."""
    import ctypes

    words = ctypes.FormatError(number)  # type: ignore[attr-defined]
    if sys.version_info[0] == 2:
        words = words.decode("mbcs")
    return r"(os error|WinError|\[Error) {}\b|".format(number) + re.escape(words.strip(". "))
