"""What generate.py, branches.py and measure.py work from. A port needs none of it."""
