"""Runs the built program with the stand-in as its driver."""
import json
import os
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

from counts import Counts

HERE = Path(__file__).resolve().parent
PROGRAM = HERE.parents[1] / "src/EegGpu.Cli/bin/Release/net10.0/EegGpu.Cli"


@dataclass
class Outcome:
    status: int
    out: str
    error: str
    counts: Counts

    @property
    def summary(self):
        return json.loads(self.out)


class StandInTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def attempt(self, *arguments, **settings):
        """A setting such as dry=1 is the variable STAND_IN_DRY."""
        log = self.folder / "stand-in.log"
        log.unlink(missing_ok=True)
        variables = {f"STAND_IN_{name.upper()}": str(value) for name, value in {**settings, "log": log}.items()}
        command = [str(word) for word in (HERE / "run", PROGRAM, *arguments, "--json", "--quiet")]
        done = subprocess.run(command, env=os.environ | variables, cwd=self.folder, capture_output=True, text=True)
        return Outcome(done.returncode, done.stdout, done.stderr, Counts(log))

    def eeggpu(self, *arguments, **settings):
        outcome = self.attempt(*arguments, **settings)
        self.assertEqual(0, outcome.status, outcome.error)
        return outcome

    def simulate(self, kind, *options):
        self.eeggpu("simulate", kind, *options, "-o", f"{kind}.h5")
        return f"{kind}.h5"
