"""A lock on a file that is there only while it is held, since people zip and commit these folders.

The system frees the lock when its process dies, so the file that a killed run leaves blocks nothing.
"""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

SOFT = "-soft"  # ends the name of the lock on a file system that has none of its own
_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}
_POLL_SECONDS = 0.02
_descriptors: set[int] = set()


class BusyError(Exception):
    """Another process or thread holds the lock on the file `args[0]`."""


@contextmanager
def locked(path: Path, seconds: float = 0) -> Iterator[None]:
    """Waits for that long at most. Makes the folder if need be."""
    deadline = time.monotonic() + seconds
    while True:
        with ExitStack() as held:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                _acquire(path, held)
            except (BusyError, FileNotFoundError, PermissionError):
                # The last holder may be removing the file, which Windows reports as a lack of permission.
                if time.monotonic() >= deadline:
                    raise
            else:
                yield
                return
        time.sleep(_POLL_SECONDS)


def _acquire(path: Path, held: ExitStack) -> None:
    import filelock

    descriptor = _open(path)
    held.callback(_close, descriptor)
    try:
        is_ours = filelock.lock_descriptor(descriptor, blocking=False)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        _close(descriptor)
        held.pop_all()
        _remove(path)
        # This file names its process, and gives way once that has ended on this machine.
        soft = filelock.SoftFileLock(f"{path}{SOFT}")
        try:
            held.enter_context(soft.acquire(timeout=5 * _POLL_SECONDS, poll_interval=_POLL_SECONDS))
        except filelock.Timeout:
            raise BusyError(Path(soft.lock_file)) from None
        return
    # A lock on a file that its last holder has since removed keeps nobody out.
    if not (is_ours and os.path.samestat(os.fstat(descriptor), path.stat())):
        raise BusyError(path)
    held.pop_all()
    held.callback(_release, descriptor, path)


def _open(path: Path) -> int:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        descriptor = os.open(path, os.O_RDONLY)  # another user's
    _descriptors.add(descriptor)
    return descriptor


def _release(descriptor: int, path: Path) -> None:
    import filelock

    # Windows removes no file that is open, neither ours nor that of the next holder. Elsewhere it must go first.
    if os.name != "nt":
        _remove(path)
    with suppress(OSError):
        filelock.unlock_descriptor(descriptor)
    _close(descriptor)
    if os.name == "nt":
        _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _close(descriptor: int) -> None:
    if descriptor in _descriptors:
        _descriptors.discard(descriptor)
        os.close(descriptor)


def _close_all() -> None:
    """A forked worker would keep the locks of a run that was killed."""
    for descriptor in list(_descriptors):
        _close(descriptor)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_all)
