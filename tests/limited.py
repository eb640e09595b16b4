"""Runs a program with a time limit. `make test` runs each of Cargo's test programs through it."""

import subprocess
import sys

sys.exit(subprocess.run(sys.argv[1:], timeout=300).returncode)
