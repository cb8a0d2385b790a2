"""Run the command, in this process or as a user would."""

import json
import subprocess
import sys
import time
from typing import NamedTuple

COMMAND = [sys.executable, "-m", "sbml_dot"]


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def record(self):
        return json.loads(self.out)


def spawn(*arguments, **settings):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **settings)
    return Ran(done.returncode, done.stdout, done.stderr)


def python(code):
    """Run code in a new interpreter, and return what it prints."""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def wait_until(condition):
    """Poll for something that must happen. The bound only keeps a failure from hanging."""
    for _ in range(6000):
        if value := condition():
            return value
        time.sleep(0.01)
    raise AssertionError("it never happened")
