"""Turns a NESTML file into C++ for both layouts. Runs in a process of its own."""
