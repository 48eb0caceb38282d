import { encodeUtf8 } from '#platform';
import { blobName, openBlob } from '../../bytes/blobs.js';
import { type ChunkReader, has, openReader } from '../../bytes/chunk-reader.js';
import { randomBoundary } from '../../model/boundary.js';

/** Of any realm or package. `URLSearchParams` has the same methods, and the package form-data the same tag. */
export function isFormData(value: unknown): value is FormData {
  return has(value, 'getAll') && Object.prototype.toString.call(value) === '[object FormData]';
}

/**
 * The body that a FormData stands for, so that every rule and limit holds for it too. The runtime's own encoder would
 * change the line ends of text, and some make a field of a file input that was left empty.
 */
export function encodeFormData(data: FormData): {
  headers: Record<string, string>;
  body: AsyncIterable<unknown>;
} {
  const boundary = randomBoundary();
  return {
    headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
    body: chunksOf([...data], boundary),
  };
}

async function* chunksOf(entries: [string, string | Blob][], boundary: string): AsyncGenerator {
  for (const [name, value] of entries) {
    const start = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
    if (typeof value === 'string') {
      // The label overrules a `_charset_` field, which tells how the text came before it was decoded.
      yield encodeUtf8(`${start}\r\nContent-Type: text/plain; charset=utf-8\r\n\r\n${value}\r\n`);
    } else {
      const type = value.type || 'application/octet-stream';
      yield encodeUtf8(
        `${start}; filename=${quoted(blobName(value) ?? 'blob')}\r\nContent-Type: ${type}\r\n\r\n`,
      );
      yield* contentOf(value);
      yield encodeUtf8('\r\n');
    }
  }
  yield encodeUtf8(`--${boundary}--\r\n`);
}

/** Not every browser can iterate over a stream. */
async function* contentOf(blob: Blob): AsyncGenerator {
  const chunks = openReader(openBlob(blob)) as ChunkReader;
  try {
    for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
  } finally {
    chunks.release();
  }
}

function quoted(name: string): string {
  return `"${name.replaceAll('\\', '\\\\').replace(/["\r\n]/g, encodeURIComponent)}"`;
}
