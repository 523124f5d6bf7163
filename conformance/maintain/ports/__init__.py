"""Variants of scga.py: wrong ones that the vectors must catch, and right ones that must pass."""
