"""The protocol between the worker and its clients, over a pair of pipes. plugin/srh_plugin/connection.py is a client.

A message is a line of JSON, followed by as many blocks of bytes as its `sizes` lists. A request has a `task` and a
rising `ticket`. Replies repeat the ticket: any number with `progress`, and then the answer or a `fault` with its
`text`. A request other than `picture` and `strip` cancels the one before it, unless that was sent with `ahead`.

For the fault `input`, the text is a template for `values`, so that the plug-in can translate it. `nothing_to_do` means
that the input is valid but needs no change.

Ticket 0 carries the status: `ready` once the libraries are loaded, `tuning` while a kernel compiles, and `fetched`, the
share of the backbone that has been downloaded. It also carries each `sketch`, which names its ticket and has a `shape`
and RGBA. A worker that has stayed answers a client's first byte with the status and its endpoint file's `secret`.

| task    | fields                          | answer                                                            |
|---------|---------------------------------|-------------------------------------------------------------------|
| begin   |                                 | empty; drops the pictures                                         |
| picture | role, window, format            | empty, once its memory is reserved                                |
| strip   | rows, left; pixels              | none. With `left`, the other columns are the photo's              |
| sketch  | action, options                 | none; sends sketches of the pictures, which are thumbnails        |
| load    | action                          | translucent                                                       |
| find    |                                 | centres (empty if there is no choice), clear, cell, shape; labels |
| outline | strokes, aimed, window, zoom,   | taken, dropped, empty, shape; RGBA                                |
|         | density                         |                                                                   |
| search  | options, strokes, ahead         | places, centre                                                    |
| preview | view, window, step, smooth,     | RGBA                                                              |
|         | options, light                  |                                                                   |
| render  | options, synthesis, channels,   | probes, and blocks: the name and window of each layer or channel, |
|         | light, primaries                | or none if no pixel changes; cut_out, if the result has new alpha |
| rows    | block, top, rows, checksum      | checksum, a CRC-32 continued from the given one; pixels           |
| folder  | step, and its fields            | see folder.py                                                     |
| stay    | folder, key, gimp_pid           | the status `staying` once the endpoint file exists, or an exit    |
"""

from __future__ import annotations

import contextlib
import errno
import json
import numbers
import os
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from typing import IO, Any

from srh.errors import ModelError, NothingToDoError, SRHError, is_out_of_memory

Request = dict[str, Any]


class Wire:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.faulted = False  # something other than the input went wrong
        self._incoming, self._outgoing, self._lock = incoming, outgoing, threading.Lock()
        if sys.platform == "linux":
            import fcntl

            for pipe in incoming, outgoing:
                with contextlib.suppress(OSError):  # a wider pipe is merely faster
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 2**20)

    @classmethod
    def on_standard_streams(cls) -> Wire:
        wire = cls(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
        os.dup2(2, 1)  # whatever a library prints belongs in the log
        # On Windows, a library that looks at stdin as it loads would hang for as long as a thread waits to read it.
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        return wire

    def requests(self) -> Iterator[Request]:
        """Ends when the plug-in closes the pipe, or dies."""
        for line in self._incoming:
            if line.endswith(b"\n"):
                yield json.loads(line)

    def read_into(self, target: memoryview) -> None:
        self._incoming.readinto(target)  # type: ignore[attr-defined]

    def reply(self, ticket: int, parts: Sequence[memoryview] = (), **fields: object) -> None:
        header = {"ticket": ticket, "sizes": [part.nbytes for part in parts], **fields}
        with self._lock:
            if not self._outgoing.closed:
                self._outgoing.write(b"\n" + json.dumps(header).encode() + b"\n")
                self._outgoing.writelines(parts)
                self._outgoing.flush()

    def close(self, **last_status: object) -> None:
        """Later replies go nowhere."""
        with contextlib.suppress(OSError):  # the plug-in has not waited for it
            self.reply(0, (), **last_status)
        with self._lock, contextlib.suppress(OSError), self._incoming:
            self._outgoing.close()

    @contextlib.contextmanager
    def reporting(self, ticket: int) -> Iterator[None]:
        """Sends whatever goes wrong as the answer."""
        try:
            yield
        except SRHError as error:
            values = {name: _plain(value) for name, value in error.values.items()}
            self.faulted |= isinstance(error, ModelError)  # a new engine will show the progress of the next download
            harmless = isinstance(error, NothingToDoError)
            self.reply(ticket, fault="input", text=error.template, values=values, nothing_to_do=harmless)
        except Exception as error:
            self.faulted = True
            disk_full = getattr(error, "errno", None) == errno.ENOSPC
            fault = "memory" if is_out_of_memory(error) else "disk" if disk_full else "bug"
            self.reply(ticket, fault=fault, text=traceback.format_exc())


def _plain(value: object) -> object:
    """Numbers stay numbers, since a template may round them."""
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real) else str(value)
