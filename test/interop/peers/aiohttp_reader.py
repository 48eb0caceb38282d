"""aiohttp as a peer. Argument: the Content-Type of the body on standard input. See external.js for the line format."""

import asyncio
import base64
import sys

from aiohttp import MultipartReader, StreamReader
from aiohttp.base_protocol import BaseProtocol


async def read(content_type):
    body = StreamReader(BaseProtocol(asyncio.get_running_loop()), limit=2**20)
    body.feed_data(sys.stdin.buffer.read())
    body.feed_eof()
    async for part in MultipartReader({"Content-Type": content_type}, body):
        names = ((name or "").encode("utf-8", "replace") for name in (part.name, part.filename))
        print(",".join(base64.b64encode(field).decode() for field in (*names, await part.read())))


asyncio.run(read(sys.argv[1]))
