import type { Bytes } from '../bytes/bytes.js';
import { toWebStream } from '../bytes/web-stream.js';
import { decodeText, requireCharset } from '../charsets/charsets.js';
import type { Defect, ReportDefect } from '../defects.js';
import { INSPECT, MimeError, quote } from '../errors.js';
import type { MimeHeaders } from '../headers/headers.js';
import type { Body } from './body.js';
import { compressionOf } from './compression.js';
import type { Head } from './head.js';
import type { Part, PartHead } from './part.js';
import { safeFilename } from './filenames/safe-filename.js';

/** The public face of a `Head`. */
export class HeadView implements PartHead {
  /** @internal */
  declare readonly head: Head;

  /** @internal */
  constructor(head: Head) {
    this.head = head;
  }

  get headers(): MimeHeaders {
    return this.head.headers;
  }

  get mediaType(): string {
    return this.head.description.mediaType;
  }

  get parameters(): ReadonlyMap<string, string> {
    return this.head.description.parameters;
  }

  get disposition(): string | undefined {
    return this.head.description.disposition;
  }

  get name(): string | undefined {
    return this.head.name;
  }

  get filename(): string | undefined {
    return this.head.description.filename;
  }

  get safeFilename(): string | undefined {
    return this.filename === undefined ? undefined : safeFilename(this.filename);
  }

  get contentId(): string | undefined {
    return this.head.description.contentId;
  }

  get charset(): string | undefined {
    return this.head.label;
  }

  get transferEncoding(): string {
    return this.head.description.transferEncoding;
  }

  get defects(): readonly Defect[] {
    return this.head.defects;
  }

  /** For logs: its type, names and id, without content. */
  toJSON(): object {
    const { mediaType, charset, disposition, name, filename, contentId } = this;
    const facts = Object.entries({ mediaType, charset, disposition, name, filename, contentId });
    return Object.fromEntries(facts.filter(([, value]) => value !== undefined));
  }

  /** @internal */
  [INSPECT](): string {
    return summarize(this);
  }
}

/** One line on a part, with no control characters. */
export function summarize(part: PartHead): string {
  const facts = { name: part.name, filename: part.filename, id: part.contentId, charset: part.charset };
  const known = Object.entries(facts).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${quote(value)}`,
  );
  return [part.mediaType, ...known].join(' ');
}

/** The ways of reading content that follow from `bytes` and iteration. */
export abstract class PartBase extends HeadView implements Part {
  /** @internal */
  abstract readonly body: Body;

  abstract bytes(): Promise<Bytes>;
  abstract [Symbol.asyncIterator](): AsyncIterator<Uint8Array>;

  /** @internal Like `bytes` without the copy: the result may share its buffer, and must not be changed. */
  sharedBytes(): Bytes | Promise<Bytes> {
    return this.bytes();
  }

  async text(options?: { charset?: string }): Promise<string> {
    const bytes = this.sharedBytes();
    return textOf(this.head, 'then' in bytes ? await bytes : bytes, options);
  }

  json(): Promise<unknown>;
  json<T>(): Promise<T>;
  async json(): Promise<unknown> {
    return jsonOf(this, await this.text());
  }

  async file(): Promise<File> {
    return new File([await this.sharedBytes()], this.filename ?? 'blob', {
      type: this.mediaType,
    });
  }

  stream(): ReadableStream<Uint8Array> {
    return toWebStream(this[Symbol.asyncIterator]());
  }
}

export function textOf(head: Head, bytes: Uint8Array, options: { charset?: string } | undefined): string {
  const chosen = options?.charset;
  if (chosen !== undefined) requireCharset(chosen);
  if (isCompressed(head, bytes)) throw stillCompressed(head);
  const { label, fallback, isFormField } = head.textRules;
  const report: ReportDefect = (code) => {
    if (chosen === undefined) head.reportContent(code);
  };
  // A field's charset is never guessed from its content, which could hide text from a proxy.
  const mediaType = isFormField ? undefined : head.description.mediaType;
  const text = decodeText(bytes, chosen ?? label, fallback, report, mediaType);
  return !isFormField && text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Whether content that starts with these bytes is still under its head's Content-Encoding. */
export function isCompressed({ contentEncoding }: Head, start: Uint8Array): boolean {
  return contentEncoding !== undefined && compressionOf(contentEncoding, start) !== undefined;
}

function stillCompressed(head: Head): MimeError {
  const field = head.description.disposition === 'form-data' ? head.name : undefined;
  const what = `The part (${summarize(new HeadView(head))}) is still under its Content-Encoding`;
  return new MimeError('content-encoded', `${what}. Pass it to decompress, from mimetree/http.`, { field });
}

export function jsonOf(part: PartHead, text: string): unknown {
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (cause) {
    const field = part.disposition === 'form-data' ? part.name : undefined;
    const fault = text === '' ? 'is empty, which is not valid JSON' : 'is not valid JSON';
    throw new MimeError('invalid-json', `The part (${summarize(part)}) ${fault}.`, { cause, field });
  }
}
