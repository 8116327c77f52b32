"""Deciding when to ask a person about a mass that is possible, but is more likely a mistake.

The limits here only decide when to ask. They are wide, so that ordinary soil raises no question.
"""
