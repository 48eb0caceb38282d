// Answers a request for two ranges, and reads the answer.
import { serializeBody, streamParts } from 'mimetree';
import { byteRanges, readRange } from 'mimetree/http';

// For a file on disk: await openAsBlob(path, { type }), from node:fs.
const blob = new Blob(['abcdefghijklmnopqrstuvwxyz'], { type: 'text/plain' });
const ranges = [
  { start: 0, end: 2 },
  { start: 23, end: 25 },
];
const response = serializeBody(byteRanges(blob, ranges)).toResponse({ status: 206 });

for await (const piece of streamParts(response)) {
  const { start, end, size } = readRange(piece);
  console.log(`${start}-${end} of ${size}: ${await piece.text()}`);
}
