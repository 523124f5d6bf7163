"""The parts that check.py and record.py are made of. Nothing here is run directly."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # where scga.py is
