"""Typing a page's commands into soildaq, in this process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

from tests.docs import manual


def run(words, keyboard=""):
    """What the command printed, as one line. It must succeed."""
    screen = io.StringIO()
    stdin = io.StringIO(keyboard) if isinstance(keyboard, str) else keyboard
    with redirect_stdout(screen), redirect_stderr(screen), patch("sys.stdin", stdin):
        exit_code = manual.root_command().main(list(words), "soildaq", standalone_mode=False)
    assert not exit_code, screen.getvalue()
    return " ".join(screen.getvalue().split())


def _find_command(words):
    """The command that the words name, and its arguments."""
    command, arguments = manual.root_command(), list(words)
    while hasattr(command, "commands") and arguments:
        command = command.commands[arguments.pop(0)]
    return command, arguments


def parse(words):
    """The values of the command's parameters. Raises if one is missing, unknown or malformed."""
    command, arguments = _find_command(words)
    return command.make_context("soildaq", arguments).params


class Examples:
    """Commands from a page. A scenario must ask for each in its turn, by its first words."""

    def __init__(self, commands):
        self.left = list(commands)

    def take(self, beginning):
        """The next command, for a scenario that carries it out in its own way."""
        assert self.left, f"The page no longer has `soildaq {beginning}`."
        words, expected = self.left.pop(0), beginning.split()
        assert words[: len(expected)] == expected, "The page and its scenario differ."
        parse(words)
        return words

    def type(self, *beginnings, keyboard="", replacing=None):
        """Run the next commands, and return what the last one printed.

        `replacing` is for a word that differs in every laboratory, such as a seal.
        """
        replacing = replacing or {}
        for beginning in beginnings:
            words = [str(replacing.get(word, word)) for word in self.take(beginning)]
            printed = run(words, keyboard)
        return printed

    def assert_all_tried(self):
        assert self.left == [], "Add these commands to the page's scenario."


def commands_in_tables(page):
    """Those with arguments. A name alone only refers to a command."""
    rows = [line for line in manual.prose(page).splitlines() if line.startswith("|")]
    mentioned = manual.mentioned_commands("\n".join(rows))
    return [words for words in mentioned if _find_command(words)[1]]
