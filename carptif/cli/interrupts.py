"""Ctrl-C while the solver compiles. Python looks at signals only between LLVM's passes, which take many seconds."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from carptif.cli.terminal import messages

INTERRUPTED = 130


@contextmanager
def heard_while_compiling() -> Iterator[None]:
    """The system wakes a thread of ours at once, and that ends the process. No output is half written then."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    usual = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=[reader], daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(usual)
        writer.close()


def _watch(reader: socket.socket) -> None:
    with reader:
        while numbers := reader.recv(64):
            kernels = sys.modules.get("carptif.jit.kernels")  # importing it would load Numba
            if signal.SIGINT in numbers and kernels and getattr(kernels, "is_compiling", bool)():
                messages.show_cursor()
                print("\nInterrupted while compiling.", file=sys.stderr, flush=True)
                os._exit(INTERRUPTED)
