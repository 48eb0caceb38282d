import { TextMap } from '../../bytes/text-map.js';
import { withoutBrackets } from '../../headers/description.js';
import { decodeWords } from '../../headers/encoded-words.js';
import type { MimeHeaders } from '../../headers/headers.js';
import type { Entity } from '../entity.js';
import { unescapeUri } from './unescape-uri.js';

/** RFC 2557 §5: the base where none is given. */
const NO_BASE = 'thismessage:/';
/** Without its query. Every relative address repeats its base, so a longer one would multiply the input. */
const LONGEST_BASE = 2048;

/**
 * Finds the entity that a link points to, in the tree as it stood when the resolver was made. `pageBase` is the base
 * that the linking page names itself.
 */
export type LinkResolver = (uri: string, pageBase?: string) => Entity | undefined;

/** One way to read an address from a header field. */
type AddressReader = (headers: MimeHeaders, field: string) => string | undefined;

/**
 * A resolver for the links in `root` among `candidates`, of which the first match counts. It indexes them
 * at the first link of each kind, so a link costs the same however many there are.
 */
export function resolverAmong(related: Entity, root: Entity | undefined, candidates: Entity[]): LinkResolver {
  const withCase = caseSensitiveResolver(related, root, candidates);
  const withoutCase = caseInsensitiveResolver(candidates);
  return (uri) => withCase(uri) ?? withoutCase(uri);
}

/** The last resort, for a `cid:` link that differs from its Content-ID in case. */
export function caseInsensitiveResolver(candidates: Entity[]): LinkResolver {
  let ids: AddressIndex | undefined;
  return (uri) => {
    const link = uri.trim().toLowerCase();
    if (!link.startsWith('cid:')) return undefined;
    ids ??= new AddressIndex(
      candidates,
      ({ contentId }) => contentId?.toLowerCase(),
      (id) => plainId(id).toLowerCase(),
    );
    return findById(ids, link.slice('cid:'.length));
  };
}

/** `resolverAmong` without its last resort. */
export function caseSensitiveResolver(
  related: Entity,
  root: Entity | undefined,
  candidates: Entity[],
): LinkResolver {
  let ids: AddressIndex | undefined;
  let written: Locations | undefined;
  let joined: Locations | undefined;
  return (uri, pageBase) => {
    const link = uri.trim();
    if (/^cid:/i.test(link)) {
      ids ??= new AddressIndex(candidates, ({ contentId }) => contentId, plainId);
      const found = findById(ids, link.slice('cid:'.length));
      if (found) return found;
    }
    written ??= new Locations(related, root, candidates, asWritten);
    const target = written.target(link, pageBase);
    const found = written.index.exactly(target);
    if (found) return found;
    joined ??= [related, ...candidates].some(hasBlanks)
      ? new Locations(related, root, candidates, unfolded)
      : written;
    const joinedTarget = joined.base === written.base ? target : joined.target(link, pageBase);
    const located =
      joined.index.exactly(joinedTarget) ??
      written.index.loosely(target) ??
      joined.index.loosely(joinedTarget);
    if (located || pageBase === undefined) return located;
    // QUIRK: a page that was mailed from the web keeps its base, and its parts have the bare names that it links to.
    const bare = resolve(link, NO_BASE);
    return written.index.exactly(bare) ?? written.index.loosely(bare);
  };
}

/** An id without percent escapes or encoded words. */
function plainId(id: string): string {
  return unescapeUri(id.includes('=?') ? decodeWords(id) : id);
}

/** Entities by their address, and by a looser spelling of it. */
class AddressIndex {
  readonly #exact = new TextMap<Entity>();
  readonly #loosen: (address: string) => string;
  #loose: TextMap<Entity> | undefined;
  #longest = 0;

  constructor(
    entities: Entity[],
    addressOf: (entity: Entity) => string | undefined,
    loosen: (address: string) => string,
  ) {
    this.#loosen = loosen;
    for (const entity of entities) {
      const address = addressOf(entity);
      if (address === undefined) continue;
      this.#exact.add(address, entity);
      this.#longest = Math.max(this.#longest, address.length);
    }
  }

  /** False for a link too long to spell any address here, such as a picture in a data: URL. */
  mayHold(link: string): boolean {
    // One character takes at most three escapes; brackets and blanks may come on top.
    return link.length <= 9 * this.#longest + 100;
  }

  exactly(address: string | undefined): Entity | undefined {
    return address === undefined ? undefined : this.#exact.get(address);
  }

  loosely(address: string | undefined): Entity | undefined {
    if (address === undefined || !this.mayHold(address)) return undefined;
    if (!this.#loose) {
      this.#loose = new TextMap();
      for (const [exact, entity] of this.#exact) this.#loose.add(this.#loosen(exact), entity);
    }
    return this.#loose.get(this.#loosen(address));
  }
}

/** Not every sender escapes its links, and some escape the Content-ID too. */
function findById(ids: AddressIndex, link: string): Entity | undefined {
  const bare = withoutFragment(link);
  if (!ids.mayHold(bare)) return undefined;
  const whole = ids.mayHold(link) ? link : bare;
  return (
    ids.exactly(withoutBrackets(unescapeUri(whole))) ??
    ids.exactly(withoutBrackets(whole)) ??
    ids.exactly(withoutBrackets(unescapeUri(bare))) ??
    ids.loosely(withoutBrackets(whole)) ??
    ids.loosely(withoutBrackets(bare))
  );
}

/** The Content-Locations in a multipart/related, under one way of reading them. */
class Locations {
  readonly index: AddressIndex;
  /** Of the links in the root. */
  readonly base: string;
  readonly #outerBase: string;
  readonly #read: AddressReader;

  constructor(related: Entity, root: Entity | undefined, candidates: Entity[], read: AddressReader) {
    this.#read = read;
    const base = (this.#outerBase = this.#baseWithin(related, NO_BASE));
    this.base = root ? this.#baseWithin(root, base) : base;
    this.index = new AddressIndex(
      candidates,
      (entity) => this.#locationOf(entity, base),
      (address) => unescapeUri(address).replace(/\s+/g, ''),
    );
  }

  /** The absolute address that a link in the root stands for. RFC 2557 §5 has the order of the bases. */
  target(link: string, pageBase: string | undefined): string | undefined {
    const own = pageBase === undefined ? undefined : resolve(shortBase(pageBase) ?? '', this.base);
    return resolve(link, own ?? this.base) ?? resolve(link, this.#outerBase);
  }

  /** What the links in an entity, or in its children, are relative to. */
  #baseWithin(entity: Entity, outerBase: string): string {
    const base = this.#addressIn(entity, 'content-base', outerBase) ?? this.#locationOf(entity, outerBase);
    return (base && shortBase(base)) ?? outerBase;
  }

  #locationOf(entity: Entity, outerBase: string): string | undefined {
    const base = this.#addressIn(entity, 'content-base', outerBase) ?? outerBase;
    return this.#addressIn(entity, 'content-location', base);
  }

  #addressIn({ headers }: Entity, field: string, base: string): string | undefined {
    const address = this.#read(headers, field)?.replace(/^"(.*)"$/, '$1');
    return address ? resolve(address, base) : undefined;
  }
}

function shortBase(base: string): string | undefined {
  if (base.length <= LONGEST_BASE) return base;
  const query = base.slice(0, LONGEST_BASE + 1).indexOf('?');
  return query < 0 ? undefined : base.slice(0, query);
}

function hasBlanks({ headers }: Entity): boolean {
  return ['content-location', 'content-base'].some((field) => /[ \t]/.test(headers.get(field) ?? ''));
}

/** Browsers save addresses that have blanks of their own. */
const asWritten: AddressReader = (headers, field) => headers.getDecoded(field);

/** RFC 2557 §4.4: an address is folded anywhere, after it was encoded, so the blanks go before it is decoded. */
const unfolded: AddressReader = (headers, field) => {
  const joined = headers.get(field)?.replace(/[ \t]+/g, '');
  return joined?.includes('=?') ? decodeWords(joined) : joined;
};

/** Without its fragment. */
function resolve(reference: string, base: string): string | undefined {
  try {
    return withoutFragment(new URL(reference, base).href);
  } catch {
    return undefined;
  }
}

export function withoutFragment(address: string): string {
  const hash = address.indexOf('#');
  return hash < 0 ? address : address.slice(0, hash);
}
