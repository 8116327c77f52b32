"""Processes that start with soildaq already imported, which saves each a second or two.

They are forked from a process that has done nothing but import. Only Linux does that safely, so
elsewhere the tests start every process afresh, as soildaq itself does.
"""

import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor

IS_AVAILABLE = sys.platform == "linux"

_IMPORTED = [
    "pytest",  # multiprocessing imports the parent's main script again in each child
    "tests.support.commands",
    "daq.commands.app",
    "daq.operations.engine",
    "scipy.interpolate",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "openpyxl",
]


def _context():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTED)
    return context


def _call_in(environment, function, *arguments):
    """A forked process would otherwise keep the environment of the first test that asked."""
    os.environ.clear()
    os.environ.update(environment)
    time.tzset()
    function(*arguments)


def process(function, *arguments):
    return _context().Process(target=_call_in, args=(dict(os.environ), function, *arguments))


def pool(workers, _fresh_context, prepare, arguments=()):
    """Takes the place of the calculator's ProcessPoolExecutor."""
    arguments = (dict(os.environ), prepare, *arguments)
    return ProcessPoolExecutor(workers, _context(), _call_in, arguments)
