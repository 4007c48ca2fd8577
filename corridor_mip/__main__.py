"""``python -m corridor_mip`` is the command ``corridor-mip``."""

import sys

from corridor_mip.command import main

if __name__ == "__main__":
    sys.exit(main())
