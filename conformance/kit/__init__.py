"""The parts that check.py and record.py are made of. Nothing here is run directly.

A port is another implementation of SCGA. A test vector, or Vector, is one request to a port with
its correct answer. A draw is a random number in [0, 1). A tape is a list of draws or of function
values in a request, which the port uses one at a time. The reference is scga.py, run as a port.
"""
