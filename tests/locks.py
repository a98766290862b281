"""Files that another program has open. Windows enforces that itself, and elsewhere its rule is imitated."""

import errno
import os
import sys
from contextlib import ExitStack, contextmanager, suppress
from unittest import mock


@contextmanager
def held(*paths):
    """As in a spreadsheet: the files can be read, but not moved, replaced or deleted."""
    with ExitStack() as stack:
        files = [stack.enter_context(path.open("rb")) for path in paths]
        if sys.platform != "win32":
            statuses = [os.fstat(file.fileno()) for file in files]
            for name in "rename", "replace", "unlink":
                stack.enter_context(mock.patch.object(os, name, _refusing(getattr(os, name), statuses)))
        yield


def _refusing(real, statuses):
    def refuse(*paths, **options):
        for path in paths:
            with suppress(FileNotFoundError):
                if not options and any(os.path.samestat(os.lstat(path), one) for one in statuses):
                    raise PermissionError(errno.EACCES, "Sharing violation", str(path))
        return real(*paths, **options)

    return refuse


def every_byte(folder):
    """Hidden files too."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }
