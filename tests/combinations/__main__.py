"""Holds every triple of values to the laws, which takes too long for each run of the tests.

cd tests && python -m combinations [--size 3] [--seed 0] [--minutes 10]
"""

import argparse
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

from .cases import covering, groups_in
from .laws import check

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--size", type=int, default=3, help="how many values meet")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--minutes", type=float, default=float("inf"), help="of processor time")
options = parser.parse_args()
warnings.simplefilter("ignore")

cases = list(covering(options.size, options.seed))
done = []
n_failed = 0
for case in cases:
    if time.process_time() > 60 * options.minutes:
        break
    done.append(case)
    try:
        with tempfile.TemporaryDirectory() as folder:
            check(case, Path(folder))
    except KeyboardInterrupt:
        break
    except Exception:
        n_failed += 1
        print(f"FAILED {case}\n{traceback.format_exc()}", flush=True)


def count_groups(some):
    return len(
        {group for case in some if not case.refusals for group in groups_in(case, options.size)}
    )


print(f"{n_failed} of {len(done):,} cases failed, and {len(cases) - len(done):,} were not run.")
print(
    f"They had {count_groups(done):,} of the {count_groups(cases):,} groups that are not refused."
)
sys.exit(n_failed > 0)
