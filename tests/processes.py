"""Run the command as a real process: on a terminal, on a full disk, or until a signal."""

import contextlib
import fcntl
import os
import pty
import signal
import struct
import subprocess
import sys
import termios
import time

COMMAND = [sys.executable, "-m", "bchseries"]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited event never came"
        time.sleep(0.005)


def _after(setup, command):
    """Like preexec_fn, which is not safe once a library in this process has started threads."""
    code = f"import os, resource, signal, sys; {setup}; os.execv(sys.argv[1], sys.argv[1:])"
    return [sys.executable, "-c", code, *map(str, command)]


def on_a_full_disk(*arguments):
    """Run the command where no file can grow beyond 60 kB."""
    setup = "resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))"
    return subprocess.run(_after(setup, [*COMMAND, *arguments]), capture_output=True, text=True)


def _start(command, **options):
    """With Ctrl-C allowed: a shell starts background jobs without it, and children inherit that."""
    setup = "[signal.signal(signal.Signals[x], signal.SIG_DFL) for x in ('SIGINT', 'SIGHUP')]"
    return subprocess.Popen(_after(setup, command), **options)


def outcome(command, meanwhile=lambda process: None, seconds=60):
    """Its exit code and its messages."""
    with _start(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            meanwhile(process)
            return process.wait(seconds), process.stderr.read()
        finally:
            process.kill()


def interrupt(command, ready, number=signal.SIGINT):
    """Send a signal to long work once `ready` returns, and wait less than the work would take."""

    def meanwhile(process):
        ready(process)
        process.send_signal(number)

    return outcome(command, meanwhile, 15)


def interrupt_code(setup, work):
    """Send Ctrl-C to Python in the middle of `work`, however long its start and `setup` take."""

    def ready(process):
        assert process.stdout.readline() == "ready\n"
        time.sleep(0.7)

    return interrupt([sys.executable, "-c", f"{setup}\nprint('ready', flush=True)\n{work}"], ready)


def interrupt_command(*arguments):
    setup = "import sys; from bchseries import cli; cli.end_on_signals()"
    return interrupt_code(setup, f"sys.argv[1:] = {list(map(str, arguments))}; cli.main()")


def on_a_terminal(*arguments, setup=""):
    """What the command shows, with a progress bar that does not wait."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    code = f"from bchseries.cli import main, progress; progress._DELAY = 0\n{setup}\nmain()"
    with _start([sys.executable, "-c", code, *arguments], stdout=theirs, stderr=theirs):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while piece := os.read(ours, 1 << 16):
                shown += piece
    os.close(ours)
    return shown.decode()
