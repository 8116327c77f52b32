"""Timing, cost and size of acquisition. docs/performance.md gives the method."""
