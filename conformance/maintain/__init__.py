"""What generate.py, branches.py and count_caught_bugs.py work from. A port needs none of it."""
