// Node does not document the methods behind a Buffer's `toString` and `write`. They take any Uint8Array, which saves
// making a Buffer for each header line and each chunk. If one of them goes, the documented way takes its place.
import { Buffer } from 'node:buffer';

export type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, offset: number, length: number) => number;

const undocumented = Buffer.prototype as Partial<
  Record<'latin1Slice' | 'utf8Slice' | 'base64Slice', Slice> & Record<'latin1Write' | 'base64Write', Write>
>;

/** The same memory as a Buffer. */
export const bufferOf = (bytes: ArrayBufferView): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function sliceAs(encoding: BufferEncoding): Slice {
  return function (start, end) {
    return bufferOf(this).toString(encoding, start, end);
  };
}

function writeAs(encoding: BufferEncoding): Write {
  return function (text, offset, length) {
    return bufferOf(this).write(text, offset, length, encoding);
  };
}

export const latin1Slice = undocumented.latin1Slice ?? sliceAs('latin1');
export const utf8Slice = undocumented.utf8Slice ?? sliceAs('utf8');
export const base64Slice = undocumented.base64Slice ?? sliceAs('base64');
export const latin1Write = undocumented.latin1Write ?? writeAs('latin1');
export const base64Write = undocumented.base64Write ?? writeAs('base64');
