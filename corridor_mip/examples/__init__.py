"""Small data of our own making, for a first run."""

from pathlib import Path

EXAMPLE = Path(__file__).with_name("villages48.tsp")
