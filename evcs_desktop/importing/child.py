"""Runs a native reader in a process of its own, so that a crash or an endless loop there ends only that.

The call and its outcome travel as pickles through the child's standard input and output.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np

from ..bundled import COMMAND_LINE, READER_FLAG, executable, is_packaged
from ..errors import InputError, Progress

MAX_SECONDS = 120
_HEARTBEAT = 0.1
"""Seconds between chances to cancel."""
_START = "import sys; sys.path[0] = sys.argv[1]; from evcs_desktop.importing.child import serve; serve()"
Result = TypeVar("Result")


class ReaderFailedError(InputError):
    """The reader crashed, or met what it does not understand."""


def in_child(
    read: Callable[..., Result],
    *arguments: Any,
    progress: Progress,
    failure: str,
    meanwhile: Callable[[], object] = lambda: None,
) -> Result:
    """Returns `read(*arguments, progress)`. `failure` is the message if that crashes."""
    child = subprocess.Popen(
        _child_command(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    talk = threading.Thread(target=_talk, args=(child, (read, arguments), messages), daemon=True)
    talk.start()
    deadline = time.monotonic() + MAX_SECONDS
    state = (0.0, "Opening the file")
    try:
        meanwhile()
        while time.monotonic() < deadline:
            progress(*state)
            try:
                kind, value = messages.get(timeout=_HEARTBEAT)
            except queue.Empty:
                continue
            if kind == "result":
                return value
            if kind == "refusal":
                raise InputError(value)
            if kind == "crash":
                raise ReaderFailedError(failure)
            state = value
        raise ReaderFailedError(f"reading was given up after {MAX_SECONDS} s: {failure}")
    finally:
        child.kill()
        child.wait()
        talk.join()


def _child_command() -> list[str]:
    if is_packaged():
        return [str(executable(COMMAND_LINE)), READER_FLAG]
    return [sys.executable, "-c", _START, str(Path(__file__).parents[2])]


def _talk(child: subprocess.Popen, call: tuple, messages: queue.SimpleQueue) -> None:
    assert child.stdin and child.stdout
    with suppress(EOFError, OSError, pickle.UnpicklingError), child.stdout:
        with child.stdin:
            pickle.dump(call, child.stdin)
        while True:
            messages.put(pickle.load(child.stdout))
    messages.put(("crash", None))


def serve() -> None:
    """The child's side. Any other error than an InputError ends it without an answer."""
    gc.disable()
    answers = os.fdopen(os.dup(1), "wb")
    # What a library prints must not get among the answers.
    os.dup2(2, 1)
    read, arguments = pickle.load(sys.stdin.buffer)
    try:
        _send(answers, "result", read(*arguments, lambda *state: _send(answers, "progress", state)))
    except InputError as error:
        _send(answers, "refusal", str(error))


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """numpy's own way is slow for a hundred thousand small arrays."""
        if type(value) is np.ndarray and value.dtype == float:
            return _array, (value.shape, value.tobytes())
        return NotImplemented


def _array(shape: tuple[int, ...], data: bytes) -> np.ndarray:
    return np.ndarray(shape, float, bytearray(data))


def _send(answers: IO[bytes], kind: str, value: Any) -> None:
    _Pickler(answers).dump((kind, value))
    answers.flush()
