import type { Platform } from '../../seam.js';
import { bufferOf } from '../buffer-methods.js';
import { findCodec, iconv, type IconvCodec } from '../iconv.js';
import { encodeIso2022Jp } from './iso-2022-jp-encoder.js';
import { charsetOfAlias } from '../libmime.js';
import { MultiByteDecoder } from './multi-byte.js';
import { decodeByRuntime, isReadByRuntime } from './runtime-decoder.js';
import { SingleByteCharset } from './single-byte.js';

/** Names that need no table of a dependency's. */
const BUILT_IN = new Map([
  ['iso-8859-1', 'windows-1252'],
  ['windows-1252', 'windows-1252'],
  ['x-user-defined', 'x-user-defined'],
]);
/** QUIRK: iconv-lite answers to these, but no text is written in them. */
const NOT_CHARSETS = /^(?:hex|base64|binary)$/;
/** A charset is read as its superset. */
const SUPERSETS: Readonly<Record<string, string>> = { cp936: 'gb18030', gbk: 'gb18030' };

export const findCharset: Platform['findCharset'] = (label) => {
  if (BUILT_IN.has(label)) return BUILT_IN.get(label);
  if (isReadByRuntime(label)) return label;
  const name = charsetOfAlias(label) ?? label;
  const codec = findCodec(name);
  return codec && !NOT_CHARSETS.test(codec.name) ? name : undefined;
};

type Decoder = Pick<MultiByteDecoder, 'decode'>;

/** By iconv-lite's names, so there are only so many, however a label is spelt. */
const decoders = /* @__PURE__ */ new Map<string, Decoder>();

function decoderOf(charset: string): Decoder {
  const codec: IconvCodec | undefined = BUILT_IN.has(charset)
    ? { name: charset.replaceAll('-', ''), kind: 'single-byte' }
    : findCodec(charset);
  const name = SUPERSETS[codec?.name ?? ''] ?? codec?.name ?? charset;
  let decoder = decoders.get(name);
  if (!decoder) {
    if (codec?.kind === 'single-byte') decoder = new SingleByteCharset(name);
    else if (codec?.kind === 'multi-byte') decoder = new MultiByteDecoder(name);
    else decoder = { decode: (bytes) => decodeInSlices(bytes, name) };
    decoders.set(name, decoder);
  }
  return decoder;
}

const SLICE_BYTES = 16 * 1024;

/** For UTF-32 and CESU-8. iconv-lite may build its string a character at a time, at 32 bytes for each. */
function decodeInSlices(bytes: Uint8Array, name: string): string {
  const decoder = iconv().getDecoder(name, { stripBOM: false });
  let text = '';
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    text += Buffer.from(decoder.write(bufferOf(bytes.subarray(at, at + SLICE_BYTES))), 'utf16le').toString(
      'utf16le',
    );
  }
  return wellFormed(text + (decoder.end() || ''));
}

const wellFormed = (text: string): string => (text as string & { toWellFormed(): string }).toWellFormed();

/** Half a character at the end is one error, whether it is a byte, a surrogate or both. */
function decodeUtf16(bytes: Uint8Array, isBigEndian: boolean): string {
  const whole = bufferOf(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const text = (isBigEndian ? Buffer.from(whole).swap16() : whole).toString('utf16le');
  const isCut = whole.length < bytes.length && !/[\ud800-\udbff]/.test(text.slice(-1));
  return wellFormed(isCut ? `${text}\ufffd` : text);
}

export const decodeLegacy: Platform['decodeLegacy'] = (bytes, charset) =>
  charset === 'utf-16le' || charset === 'utf-16be'
    ? decodeUtf16(bytes, charset === 'utf-16be')
    : (decodeByRuntime(bytes, charset) ?? decoderOf(charset).decode(bytes));

export const encodeLegacy: Platform['encodeLegacy'] = (text, charset) => {
  if (charset === 'iso-2022-jp') return encodeIso2022Jp(text);
  const decoder = decoderOf(charset);
  if (decoder instanceof SingleByteCharset) return decoder.encode(text);
  let bytes = iconv().encode(text, charset);
  // QUIRK: iconv-lite takes the wave dash from JIS X 0212, which Windows cannot read.
  if (charset === 'euc-jp' && text.includes('\uff5e')) {
    bytes = Buffer.from(bytes.toString('latin1').replaceAll('\x8f\xa2\xb7', '\xa1\xc1'), 'latin1');
  }
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
};
