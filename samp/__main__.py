"""`python -m samp` is the `samp` command."""

import sys

from samp.cli import main

if __name__ == "__main__":
    sys.exit(main())
