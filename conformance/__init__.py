"""The conformance kit: tools that check another implementation of SCGA against scga.py.

Its modules import each other only through this package's name, so that a user's own reference.py or
kit.py is never taken for one of ours. Each script therefore puts the repository's root on the path.
"""
