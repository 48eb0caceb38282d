// libmime's tables are in files that it does not document. They are loaded by their paths, because its main file takes
// far longer. If a file goes or changes its shape, its table is empty: a charset is then known only by iconv-lite's
// names, and a filename tells no type.
import { loadCharsetAliases, loadMediaTypes } from './dependencies.cjs';

type Table = Readonly<Record<string, string | readonly string[]>>;

let aliases: Table | undefined;
let mediaTypes: { readonly list?: Table; readonly extensions?: Table } | undefined;

function orEmpty<T extends object>(load: () => T): T {
  try {
    return load();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'MODULE_NOT_FOUND' || code === 'ERR_PACKAGE_PATH_NOT_EXPORTED') return {} as T;
    throw error;
  }
}

function lookUp(table: Table | undefined, key: string): readonly string[] {
  return table && Object.hasOwn(table, key) ? [table[key] ?? []].flat() : [];
}

/** The usual name of the charset that has this lower-case label, if the label is an alias. */
export function charsetOfAlias(label: string): string | undefined {
  return lookUp((aliases ??= orEmpty(loadCharsetAliases)), label)[0]?.toLowerCase();
}

export function mediaTypesOf(extension: string): readonly string[] {
  return lookUp((mediaTypes ??= orEmpty(loadMediaTypes)).extensions, extension);
}

export function extensionsOf(mediaType: string): readonly string[] {
  return lookUp((mediaTypes ??= orEmpty(loadMediaTypes)).list, mediaType);
}
