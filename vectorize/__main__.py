"""Run the command as `python -m vectorize`."""

import sys

from vectorize.cli.program import main

if __name__ == "__main__":
    sys.exit(main())
