"""The Today list: all the laboratory's work, most urgent first. It holds no web code."""
