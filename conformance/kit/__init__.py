"""The parts that check.py and record.py are made of. Nothing here is run directly."""

import sys
from importlib import util
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # where scga.py is
HAS_SCGA = util.find_spec("scga") is not None  # The plain check works in a copy that lacks it.
