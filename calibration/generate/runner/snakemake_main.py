"""Run Snakemake's command line, but skip the second for which it idles after its last job."""

import os
import sys

from snakemake.cli import main

if __name__ == "__main__":
    status = 0
    try:
        main(sys.argv[1:])
    except SystemExit as stop:
        if isinstance(stop.code, int):
            status = stop.code
        elif stop.code:  # a message in place of a number means a failure
            status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # a normal exit would wait for Snakemake's rate limiter to time out
