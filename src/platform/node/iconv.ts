import { bufferOf } from './buffer-methods.js';
import { loadIconv } from './dependencies.cjs';

type Iconv = ReturnType<typeof loadIconv>;

let loaded: Iconv | undefined;

/** iconv-lite. It fills its table of names at the first question, so one is asked here. */
export function iconv(): Iconv {
  if (!loaded) (loaded = loadIconv()).encodingExists('utf8');
  return loaded;
}

export interface IconvCodec {
  /** iconv-lite's own name for the charset. */
  readonly name: string;
  readonly kind: 'single-byte' | 'multi-byte' | 'other';
}

/**
 * Looks in iconv-lite's private table `encodings`. Only that tells the kind of a codec, and the public `encodingExists`
 * throws inside for each unknown name, which is slow enough for a hostile header to use. Without the table or its
 * types, every charset is of the kind `other`, and iconv-lite's own decoder reads it.
 */
export function findCodec(label: string): IconvCodec | undefined {
  const codecs = iconv().encodings as Record<string, string | { type?: string }> | null | undefined;
  const name = label.replace(/:\d{4}$|[^a-z\d]/g, '');
  if (!codecs) return iconv().encodingExists(name) ? { name, kind: 'other' } : undefined;
  const codec = Object.hasOwn(codecs, name) ? codecs[name] : undefined;
  if (typeof codec === 'string') return findCodec(codec);
  if (!codec) return undefined;
  return {
    name,
    kind: codec.type === '_sbcs' ? 'single-byte' : codec.type === '_dbcs' ? 'multi-byte' : 'other',
  };
}

export const iconvDecode = (bytes: Uint8Array, name: string): string =>
  iconv().decode(bufferOf(bytes), name, { stripBOM: false });
