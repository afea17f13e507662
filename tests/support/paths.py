"""Where the checkout and the build are."""

import os
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
BUILD = REPOSITORY / os.environ.get("LITHIUM_BUILD", "build")
