"""Timing, cost and size of acquisition. docs/development/performance.md gives the method."""
