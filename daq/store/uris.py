"""How a file is named to SQLite."""

from pathlib import PurePath


def read_only_uri(path: PurePath) -> str:
    """Of an absolute path.

    The URI of a file on a Windows share has the server as its authority, which SQLite refuses
    (sqlite.org/uri.html, 3.1). With an empty authority, the server is part of the path.
    """
    after_scheme = path.as_uri().removeprefix("file:")
    if not after_scheme.startswith("///"):
        after_scheme = f"//{after_scheme}"
    return f"file:{after_scheme}?mode=ro"
