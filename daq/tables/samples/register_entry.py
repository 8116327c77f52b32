"""The stored form of what a client's file said about a sample."""

from daq.store.register import RegisterForm


class ClientSampleEntry(RegisterForm):
    """Under the sample's own code."""

    kind = "client_sample"
    keys: dict[str, str]  # by AGS4 heading, exactly as the client wrote them
    project: str | None
    location_kind: str | None  # the client's LOCA_TYPE
    abbreviations: list[tuple[str, str, str]]  # an AGS4 heading, a code and its meaning
    file: str
    sha256: str
