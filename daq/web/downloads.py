"""Sending a file whose name comes from what somebody typed."""

import re
from urllib.parse import quote

from fastapi import Response


def download(content: bytes, name: str, media_type: str) -> Response:
    name = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "-", name)
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII)
    disposition = f"filename=\"{plain}\"; filename*=UTF-8''{quote(name, errors='replace')}"
    headers = {"Content-Disposition": f"attachment; {disposition}"}
    return Response(content, media_type=media_type, headers=headers)
