import { decodeUtf8, encodeUtf8, fromBinary, isUtf8 } from '#platform';
import type { PartOptions } from '../../mime/build/options.js';
import { part } from '../../mime/build/part.js';
import { type ByteSource, iterate } from '../../mime/bytes/byte-source.js';
import { binaryOf, isAscii, NO_BYTES } from '../../mime/bytes/bytes.js';
import { resolveCharset, UTF_8 } from '../../mime/charsets/charsets.js';
import { Entity } from '../../mime/model/entity.js';
import { ansiForInternet, ansiForLocale, charsetOf, decodeUtf16, withoutNuls } from './code-pages.js';
import { openRtf } from './rtf/compressed-rtf.js';
import { type MapiMessage, type Properties, TYPE } from './properties.js';
import { originOf, RTF_HEADER_BYTES, unwrapRtf, unwrapRtfInSteps } from './rtf/rtf.js';

const META_CHARSET = /(<meta\b[^<>]{0,200}?\bcharset=["']?)([\w-]+)/i;
/** A browser looks for the declaration in the first 1024 bytes, but Word puts long lists of namespaces before it. */
const META_BYTES = 8192;
/** Each may be tried on every string. */
const MOST_CHARSETS = 8;
const UTF_8_HTML: PartOptions = { contentType: 'text/html', charset: UTF_8 };

/** The forms of a message's body. */
export interface Bodies {
  readonly text: string | undefined;
  readonly html: Entity | undefined;
  /** Where the formatting exists only as RTF. */
  readonly rtf: Entity | undefined;
}

/**
 * The charsets that a message's 8-bit strings may be in, best first. Few files state theirs, and fewer do so
 * again in an embedded message. That then has those of the message around it, which are `outer`.
 */
export function ansiCharsets(
  { properties, codePage, file }: MapiMessage,
  outer: readonly string[] = [],
): string[] {
  const internet = properties.integer('internetCodePage');
  const stated = [codePage, properties.integer('codePage')];
  const hinted = [ansiForLocale(properties.integer('localeId')), ansiForInternet(internet)];
  const headers =
    properties.typeOf('transportHeaders') === TYPE.ansi ? properties.bytes('transportHeaders') : undefined;
  const label =
    headers &&
    /\bcharset="?((?:windows-125\d|big5|gb2312|gbk|shift_jis|ks_c_5601-1987))/i.exec(binaryOf(headers))?.[1];
  const usable = (charsets: (string | undefined)[]): string[] =>
    charsets.filter(
      (charset): charset is string => charset !== undefined && !/^(?:utf-(?:16|7)|us-ascii)/.test(charset),
    );
  const guessed = usable([...hinted.map(charsetOf), label]);
  const all = usable([
    // Text in another charset is hardly ever valid UTF-8.
    internet === 65001 ? UTF_8 : undefined,
    ...stated.map(charsetOf),
    ...(guessed.length === 0 ? outer : []),
    file.conversion.options.charset,
    ...guessed,
    ...outer,
  ]);
  return [...new Set(all)].slice(0, MOST_CHARSETS);
}

export const hasBody = (properties: Properties): boolean =>
  (['body', 'reportText', 'html', 'compressedRtf'] as const).some((form) =>
    properties.bytes(form)?.some(Boolean),
  );

/** With `hasText`, the mail around the message has its text already, so none is made from RTF that is kept. */
export async function readBodies({ properties, file }: MapiMessage, hasText: boolean): Promise<Bodies> {
  const { conversion } = file;
  for (const property of ['body', 'html'] as const) {
    const size = properties.bytes(property)?.length ?? 0;
    conversion.checkSize('A body', properties.typeOf(property) === TYPE.unicode ? size >> 1 : size);
  }
  conversion.budget.take(2 * (properties.bytes('html')?.length ?? 0));
  const text = properties.text('body') ?? properties.text('reportText');
  const html = readHtml(properties);
  const compressed = html ? undefined : properties.bytes('compressedRtf');
  const rtf = compressed?.length ? openRtf(compressed, file) : undefined;
  if (!rtf) return { text, html, rtf };

  // The RTF itself, and what is made of it.
  conversion.budget.take(3 * rtf.size);
  const origin = originOf(rtf.bytes(RTF_HEADER_BYTES));
  if (origin === 'html')
    return {
      text,
      html: deferredPart(() => declaringUtf8(unwrapRtf(rtf.bytes())), UTF_8_HTML),
      rtf: undefined,
    };
  const needsText = text === undefined && !(hasText && origin === 'rtf');
  return {
    text: needsText ? decodeUtf8(await unwrapRtfInSteps(rtf.bytes(), () => conversion.pause())) : text,
    html: undefined,
    rtf:
      origin === 'rtf'
        ? deferredPart(() => rtf.bytes(), { contentType: 'application/rtf', filename: 'body.rtf' })
        : undefined,
  };
}

/** Like the content of a part that was read, this is in memory, and is decoded only when somebody asks for it. */
function deferredPart(decode: () => Uint8Array, options: PartOptions): Entity {
  let decoded: Uint8Array | undefined;
  const bytes = (): Uint8Array => (decoded ??= decode());
  const content: ByteSource = {
    replayable: true,
    get size() {
      return bytes().length;
    },
    get chunks() {
      return [bytes()];
    },
    open: () => iterate([bytes()]),
  };
  return new Entity('leaf', part(NO_BYTES, options).head, { content, encoding: 'binary' });
}

function readHtml(properties: Properties): Entity | undefined {
  const stored = properties.bytes('html');
  if (!stored) return undefined;
  const isUnicode = properties.typeOf('html') === TYPE.unicode;
  const bytes = isUnicode ? encodeUtf8(decodeUtf16(stored)) : withoutNuls(stored);
  if (bytes.length === 0) return undefined;
  const binary = binaryOf(bytes);
  if (isUnicode || (!isAscii(binary) && isUtf8(bytes))) return part(declaringUtf8(bytes), UTF_8_HTML);
  // The bytes stay as they are, under the first label that can be true of them.
  const internet = charsetOf(properties.integer('internetCodePage'));
  const declared = META_CHARSET.exec(binary.slice(0, META_BYTES))?.[2];
  const labels =
    properties.typeOf('html') === TYPE.ansi && !binary.includes('\x1b')
      ? [...properties.charsets, internet, declared]
      : [internet, declared, ...properties.charsets];
  const isAsciiOnly = isAscii(binary);
  const charset = labels.find((label) => {
    const name = resolveCharset(label);
    return (
      name !== undefined &&
      !name.startsWith('utf-16') &&
      (isAsciiOnly || !/^(?:utf|us-ascii|iso-2022|hz)/.test(name))
    );
  });
  return part(bytes, { contentType: 'text/html', charset: charset ?? 'windows-1252' });
}

/** The charset that the HTML declares is corrected, so that it also reads right when it is saved as a file. */
function declaringUtf8(html: Uint8Array): Uint8Array {
  const declared = META_CHARSET.exec(binaryOf(html.subarray(0, META_BYTES)))?.[2]?.toLowerCase() ?? UTF_8;
  const binary = declared === UTF_8 ? '' : binaryOf(html);
  return isAscii(binary) ? html : fromBinary(binary.replace(META_CHARSET, `$1${UTF_8}`));
}
