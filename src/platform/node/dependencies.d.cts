import type Iconv from 'iconv-lite';

type Table = Readonly<Record<string, string | readonly string[]>>;

export function loadIconv(): typeof Iconv;
export function loadCharsetAliases(): Readonly<Record<string, string>>;
export function loadMediaTypes(): { list?: Table; extensions?: Table };
