/**
 * The charsets in which every supported runtime's `TextDecoder` either refuses a sequence or reads it as the Encoding
 * standard does. The runtime suite compares each sequence. Node misreads some of Shift_JIS, Big5, EUC-KR and EUC-JP, and
 * before version 24 also of IBM866, KOI8-U and windows-874, -1252 and -1253.
 */
const TRUSTED = /^(?:iso-8859-(?:[2-8]|1[0345])|windows-125[0145678]|koi8-r|macintosh|gbk|gb18030)$/;

/** Past this, loading iconv-lite is a small part of the work, and its tables need less memory for each byte. */
const LONGEST_BYTES = 1024 * 1024;

type Decoder = InstanceType<typeof TextDecoder>;

/** False where the runtime lacks the charset, or has once refused a text. */
const decoders = /* @__PURE__ */ new Map<string, Decoder | false>();

export const isReadByRuntime = (charset: string): boolean => TRUSTED.test(charset);

/**
 * Reads undamaged text without iconv-lite, whose tables take longer to load than a mail takes to read. Gives undefined
 * for whatever is left to those tables.
 */
export function decodeByRuntime(bytes: Uint8Array, charset: string): string | undefined {
  if (bytes.length > LONGEST_BYTES || !isReadByRuntime(charset)) return undefined;
  try {
    let decoder = decoders.get(charset);
    if (decoder === undefined) decoders.set(charset, (decoder = open(charset)));
    return decoder ? decoder.decode(bytes) : undefined;
  } catch {
    // The tables get loaded now, and an exception for each of a header's damaged words would be slow.
    decoders.set(charset, false);
    return undefined;
  }
}

function open(charset: string): Decoder | false {
  if (!charset.startsWith('gb')) return new TextDecoder(charset, { fatal: true });
  // QUIRK: the standard reads GBK as GB18030, but Node 20 does not.
  const decoder = new TextDecoder('gb18030', { fatal: true, ignoreBOM: true });
  // QUIRK: Node may be built on a system's ICU that is older than GB18030-2022, which changed this pair among others.
  return decoder.decode(Uint8Array.of(0xa6, 0xd9)) === '\ufe10' && decoder;
}
