"""Things that need a person, as the status, the pages and the alerts list them."""

from daq.common.messages import Message, MessageJson


class Attention(MessageJson):
    """The code and the key together name one occurrence, so that it raises one alert."""

    key: str


def attention(message: Message, key: object = "") -> Attention:
    return {**message.json(), "key": str(key)}
