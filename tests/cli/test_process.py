"""What only a whole process shows: imports, signals, pipes and terminals."""

import os
import select
import signal
import subprocess
import sys
import time

import pytest

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and a pseudo-terminal")

PROGRAM = [sys.executable, "-m", "adomian"]
ENDLESS = ["solve", "u_t = u_xx + u_yy + u u_x", "u(x,y,0) = e^(x y) sin x + cos y", "--terms", "150"]
GROWTH = ["solve", "y' = y/2", "y(0) = 1"]


@pytest.fixture(autouse=True)
def importable(request, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath))
    monkeypatch.setenv("TERM", "xterm")
    for name in ("PYTHONIOENCODING", "PYTHONUTF8"):
        monkeypatch.delenv(name, raising=False)


class Terminal:
    def __init__(self, words):
        self.near, far = os.openpty()
        self.process = subprocess.Popen(
            PROGRAM + words,
            stdin=far,
            stdout=far,
            stderr=far,
            start_new_session=True,
            # A test run in the background would pass on its own deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(far)
        self.seen = b""

    def read_until(self, text=None):
        """To the end, if there is no text to wait for."""
        start, deadline = len(self.seen), time.monotonic() + 120
        while text is None or text.encode() not in self.seen[start:]:
            assert select.select([self.near], [], [], max(deadline - time.monotonic(), 0))[0], self.seen
            try:
                chunk = os.read(self.near, 65536)
            except OSError:
                chunk = b""
            if not chunk:
                assert text is None, self.seen
                break
            self.seen += chunk
        return self.seen.decode()

    def type(self, text):
        os.write(self.near, text.encode())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.near)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["--help"], 0),
        (["solve", "--help"], 0),
        (["examples"], 0),
        (["solve", "u_t = (u_xx"], 2),
        (["polynomials", "u^"], 2),
    ],
)
def test_help_and_syntax_errors_load_nothing_heavy(words, status):
    script = (
        "import sys; from adomian.cli.program import run; status = run(sys.argv[1:]);"
        "heavy = {'sympy', 'numpy', 'rich', 'prompt_toolkit', 'multiprocessing'} & set(sys.modules);"
        "print(status, sorted(heavy))"
    )
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == f"{status} []"


def test_a_pipe_gets_no_colour_or_progress_and_ascii_where_it_asks():
    done = subprocess.run(PROGRAM + GROWTH, capture_output=True, env=os.environ | {"LC_ALL": "C"}, check=True)
    assert done.stdout.isascii()
    assert b"\x1b" not in done.stdout
    assert b"\\u" not in done.stdout
    assert done.stderr == b""


@posix
@pytest.mark.parametrize("words", [GROWTH, ["--help"]])
def test_a_closed_pipe_ends_quietly(words):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(PROGRAM + words, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


@posix
def test_a_terminal_shows_progress_and_ctrl_c_ends_everything_quietly():
    with Terminal(ENDLESS) as terminal:
        terminal.read_until("2 s")
        os.killpg(terminal.process.pid, signal.SIGINT)
        # The terminal closes only when the worker has ended too.
        seen = terminal.read_until()
        assert terminal.process.wait() == 130
    assert "Traceback" not in seen
    assert seen.rindex("\x1b[?25h") > seen.rindex("\x1b[?25l")


@posix
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_colour_unless_it_declines(monkeypatch, no_color):
    monkeypatch.setenv("NO_COLOR", no_color)
    with Terminal(["solve", "y' = ("]) as terminal:
        assert ("\x1b[31m" in terminal.read_until()) == (not no_color)


@posix
def test_the_prompt_solves_and_keeps_its_history(tmp_path):
    with Terminal([]) as terminal:
        terminal.read_until("adomian>")
        terminal.type("y' = 17y\ry(0) = 1\rsolve --json --brief\r")
        terminal.read_until("exp(17*x)")
        terminal.type("quit\r")
        terminal.read_until()
        assert terminal.process.wait() == 0
    assert "y' = 17y" in (tmp_path / ".state" / "adomian" / "history").read_text()
