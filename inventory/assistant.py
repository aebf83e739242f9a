"""A second Python that takes a share of some jobs. matplotlib holds the interpreter lock, so threads gain nothing.

It is a plain subprocess, since multiprocessing would run the user's script again, or fork a notebook's threads. It is
never needed: a job that it does not finish, for whatever reason, is done by the caller, where any error then shows.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, Generic, TypeVar

from inventory.limits import cores
from inventory.start_up import start_quickly

R = TypeVar("R")
_waiting: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("waiting", default=None)


@contextmanager
def standing_by(*modules: str) -> Iterator[None]:
    """Start the assistant, to import `modules` while the caller is busy. It ends with the block."""
    # Within QGIS and the like, the executable is the program itself.
    is_python = Path(sys.executable or "").name.lower().startswith("python") and not getattr(sys, "frozen", False)
    process = None
    if is_python and cores() > 1 and _waiting.get() is None:
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *modules],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "MPLBACKEND": "agg"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    if process is None:
        yield
        return
    token = _waiting.set(process)
    try:
        yield
    finally:
        _waiting.reset(token)
        process.kill()
        with suppress(OSError), process:
            pass


def share_out(
    make_jobs: Callable[[], Sequence[Callable[[], R]]],
    prepare: Callable[[], None] | None,
    advance: Callable[[int], None],
    own_work: Callable[[], None],
) -> list[R]:
    """The result of each job, in their order, in which they are also begun.

    An assistant that is standing by is sent `prepare` and `make_jobs`, calls them, and then takes jobs too.
    Without `prepare` it is sent away. The caller does `own_work` before any job.
    """
    sharing = _Sharing(make_jobs(), advance)
    with ExitStack() as stack:
        if (process := _waiting.get()) and prepare is None:
            process.kill()
        elif process and process.poll() is None:
            # Before any job begins, which might change what is being pickled.
            message = pickle.dumps((prepare, make_jobs), pickle.HIGHEST_PROTOCOL)
            thread = threading.Thread(target=sharing.by_assistant, args=(process, [message]), daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(process.kill)
        own_work()
        sharing.by_caller()
        with sharing.lent:
            sharing.by_caller()
    return [sharing.results[n] for n in range(len(sharing.jobs))]


class _Sharing(Generic[R]):
    def __init__(self, jobs: Sequence[Callable[[], R]], advance: Callable[[int], None]) -> None:
        self.jobs, self.advance = jobs, advance
        self.left, self.results = deque(range(len(jobs))), dict[int, R]()
        self.lent = threading.Lock()  # held while the assistant has a job

    def _next(self) -> int | None:
        try:
            return self.left.popleft()
        except IndexError:
            return None

    def by_caller(self) -> None:
        while (n := self._next()) is not None:
            self.results[n] = self.jobs[n]()
            self.advance(1)

    def by_assistant(self, process: "subprocess.Popen[bytes]", unsent: list[bytes]) -> None:
        def ask(message: bytes) -> Any:
            assert process.stdin and process.stdout
            _send(process.stdin, message)
            return pickle.loads(_receive(process.stdout))

        with suppress(Exception):
            ask(unsent.pop())
            while True:
                with self.lent:
                    if (n := self._next()) is None:
                        return
                    try:
                        self.results[n] = ask(pickle.dumps(n))
                    except Exception:
                        # It must not write on while the caller does the job again.
                        process.kill()
                        process.wait()
                        self.left.appendleft(n)
                        return
                self.advance(1)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    if not (size := pipe.read(8)):
        raise EOFError
    return pipe.read(int.from_bytes(size))


def _serve(modules: Sequence[str]) -> None:
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a library prints must not pass for an answer. On Windows, a library can't load while stdin is being read.
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    inbox: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        """The pipe closes when the caller ends, even by a kill, and nothing may be written after that."""
        with suppress(EOFError, OSError):
            while True:
                inbox.put(_receive(questions))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    start_quickly()
    for name in modules:
        import_module(name)
    prepare, make_jobs = pickle.loads(inbox.get())
    prepare()
    jobs, answer = make_jobs(), None
    while True:
        _send(answers, pickle.dumps(answer))
        answer = jobs[pickle.loads(inbox.get())]()


if __name__ == "__main__":
    try:
        _serve(sys.argv[1:])
    finally:
        os._exit(1)
