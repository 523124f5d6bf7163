"""The parts that check.py and record.py are made of. Nothing here is run directly."""
