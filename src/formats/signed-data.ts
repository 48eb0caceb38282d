import { ByteList } from '../mime/bytes/byte-list.js';
import { binaryOf, byteAt, concat } from '../mime/bytes/bytes.js';
import { MimeError } from '../mime/errors.js';
import type { Role } from './detect.js';

const OCTET_STRING = 0x04;
const OBJECT_IDENTIFIER = 0x06;
const CONSTRUCTED = 0x20;
const SEQUENCE = 0x30;
const EXPLICIT_0 = 0xa0;
/** By the last byte of the content type's identifier, which is enough for the types that are detected. */
// prettier-ignore
const SMIME_TYPES: Partial<Record<number, string>> = { 2: 'signed-data', 3: 'enveloped-data', 9: 'compressed-data', 23: 'authEnveloped-data' };
/** The identifier ends within so many bytes. */
const TYPE_BYTES = 20;
const HEADER_BYTES = 65_536;
/** A letter may start with lines that look like fields, even with a Subject. It has none of these. */
const MIME_FIELD = /^(?:content-(?:type|transfer-encoding)|mime-version|message-id|received|return-path):/im;
const MAIL_FIELD = /^(?:content-[\w-]+|from|to|subject|date):/im;

const damaged = (): MimeError => new MimeError('damaged-container', 'The S/MIME data is damaged or cut off.');

/** Walks through BER (X.690) without recursion. A length is undefined where two zero bytes end the value instead. */
class BerReader {
  at = 0;
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** Moves to the start of the next value's content, and gives its length. */
  enter(expected?: number): number | undefined {
    const { bytes } = this;
    const [tag, first] = [bytes[this.at++], bytes[this.at++]];
    if (first === undefined || (expected !== undefined && tag !== expected)) throw damaged();
    if (first === 0x80) return undefined;
    let length = first < 0x80 ? first : 0;
    for (let left = first - 0x80; left > 0; left--) length = length * 256 + byteAt(bytes, this.at++);
    if (this.at + length > bytes.length) throw damaged();
    return length;
  }

  /** Moves past the next value, and gives `visit` each OCTET STRING in it. */
  pass(visit?: (octets: Uint8Array) => void): void {
    let [unended, end] = [0, this.at];
    do {
      const tag = byteAt(this.bytes, this.at);
      const length = this.enter();
      if (length === undefined) unended++;
      else if (tag === 0) unended--;
      else if (tag & CONSTRUCTED) end = Math.max(end, this.at + length);
      else if (tag === OCTET_STRING && visit) visit(this.bytes.subarray(this.at, (this.at += length)));
      else this.at += length;
    } while (unended > 0 || this.at < end);
  }
}

/** The `smime-type` parameter for bytes that were detected as CMS (RFC 8551 §3.2.2). */
export function smimeTypeOf(bytes: Uint8Array): string {
  const start = binaryOf(bytes.subarray(0, TYPE_BYTES));
  const identifier = start.indexOf('\x2a\x86\x48');
  return SMIME_TYPES[start.charCodeAt(identifier + start.charCodeAt(identifier - 1) - 1)] ?? 'enveloped-data';
}

/** A file that is signed keeps its own name before the new extension, as in `invoice.xml.p7m`. */
export const isDocumentName = (filename: string): boolean => /\.[^.]{1,10}\.p7m$/i.test(filename);

/** Whether signed content is the MIME of a mail, and not a document. S/MIME calls its own smime.p7m (RFC 8551 §3.2.1). */
export function isSignedMail(content: Uint8Array, filename: string | undefined, role: Role): boolean {
  const isCalledSmime = filename === undefined ? role !== 'file' : /^smime\b/i.test(filename);
  if (filename !== undefined && (isDocumentName(filename) || (role === 'part' && !isCalledSmime)))
    return false;
  const start = binaryOf(content.subarray(0, HEADER_BYTES));
  // A MIME entity need not have any field.
  if (/^\r?\n/.test(start)) return filename === undefined ? role === 'message' : isCalledSmime;
  const header = /^[a-z][\w-]*:/i.test(start) ? (start.split(/\n\r?\n/, 1)[0] ?? '') : '';
  return MIME_FIELD.test(header) || (isCalledSmime ? MAIL_FIELD : /^from:.*@/im).test(header);
}

/**
 * The content of CMS SignedData (RFC 5652 §5), unverified. `sealed` stands for encrypted or compressed data, and
 * `detached` for a signature or certificates with no content.
 */
export function signedContent(bytes: Uint8Array): Uint8Array | 'sealed' | 'detached' {
  const reader = new BerReader(bytes);
  reader.enter(SEQUENCE);
  const length = reader.enter(OBJECT_IDENTIFIER) ?? 0;
  reader.at += length;
  if (smimeTypeOf(bytes) !== 'signed-data') return 'sealed';
  reader.enter(EXPLICIT_0);
  reader.enter(SEQUENCE);
  // The version, then the digest algorithms.
  reader.pass();
  reader.pass();
  const end = (reader.enter(SEQUENCE) ?? Infinity) + reader.at;
  reader.pass();
  if (reader.at >= end || bytes[reader.at] !== EXPLICIT_0) return 'detached';
  const content = new ByteList();
  reader.pass((octets) => content.push(octets));
  return concat(content.chunks);
}
