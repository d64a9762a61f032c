"""A backup's file while it is written. It holds the seal's key, so only its owner can read it."""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX, _SUFFIX = ".labsite-", ".part"


@contextmanager
def new_private_file(path: Path) -> Iterator[int]:
    """Yield the descriptor of a file that gets this path only if the block ends well."""
    _remove_abandoned(path.parent)
    descriptor = _nameless_file(path.parent)
    draft = None
    if descriptor is None:
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=_PREFIX, suffix=_SUFFIX)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network shares have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield descriptor
        os.fsync(descriptor)
        if draft:
            Path(draft).replace(path)
        else:
            path.unlink(missing_ok=True)
            # Without a folder's descriptor, Python calls link(), which would not follow the link in /proc.
            os.link(f"/proc/self/fd/{descriptor}", path.name, dst_dir_fd=folder)
        with suppress(OSError):  # Nor can they all flush a folder.
            os.fsync(folder)
    finally:
        if draft:
            Path(draft).unlink(missing_ok=True)
        os.close(descriptor)
        os.close(folder)


def _nameless_file(folder: Path) -> int | None:
    """The system frees it when its process is killed. macOS and network shares have no such files."""
    if not hasattr(os, "O_TMPFILE") or not Path("/proc/self/fd").is_dir():
        return None
    try:
        return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o600)
    except OSError:
        return None


def _remove_abandoned(folder: Path) -> None:
    """A draft that nobody has locked is that of a process that was killed."""
    for draft in folder.glob(f"{_PREFIX}*{_SUFFIX}"):
        with suppress(OSError), draft.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            draft.unlink()
