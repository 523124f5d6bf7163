"""Changed copies of scga.py: seeded bugs, which must fail, and correct ports, which must pass."""
