import type { Entity } from '../../mime/model/entity.js';
import {
  caseInsensitiveResolver,
  caseSensitiveResolver,
  type LinkResolver,
} from '../../mime/model/related/link-resolver.js';
import { hasAddress, HTML, type Placed } from '../read/body-choice.js';
import { findBase, findLinks, type Link } from './links.js';
import { isNamedPicture, resolverByName } from './names.js';

/** A stretch of a mail's HTML, and the part that it came from. */
export interface Page {
  readonly place: Placed | undefined;
  readonly start: number;
  readonly length: number;
}

interface Resolvers {
  readonly withCase: LinkResolver;
  readonly withoutCase: LinkResolver;
}

/** The parts of a mail that its HTML can link to. */
export class Resources {
  readonly #root: Entity;
  readonly #all: Entity[];
  readonly #byRelated = new Map<Entity | undefined, Entity[]>();
  readonly #resolvers = new Map<Entity | undefined, Resolvers>();
  readonly #byName: LinkResolver | undefined;
  readonly #hasLocations: boolean;

  constructor(root: Entity, places: readonly Placed[]) {
    const files = places.filter(({ entity, shownIn }) => !shownIn && entity.kind === 'leaf');
    const addressed = files.filter(({ entity }) => hasAddress(entity));
    const hasNames = files.some(({ entity }) => isNamedPicture(entity));
    this.#root = root;
    this.#all = addressed.map(({ entity }) => entity);
    this.#byName = hasNames ? resolverByName(files.map(({ entity }) => entity)) : undefined;
    this.#hasLocations = this.#all.some(({ headers }) => headers.has('content-location'));
    for (const { entity, related } of addressed) {
      const siblings = this.#byRelated.get(related) ?? [];
      this.#byRelated.set(related, siblings);
      siblings.push(entity);
    }
  }

  /** Each link in these pages of `html` that leads to one of the parts. */
  *linksIn(html: string, pages: readonly Page[]): Generator<[Link, Entity]> {
    if (this.#all.length === 0 && !this.#byName) return;
    for (const { place, start, length } of pages) {
      const page = html.slice(start, start + length);
      const byAddress = this.#resolverFor(place, page);
      for (const link of findLinks(page)) {
        const { uri } = link;
        if (/^(?:#|data:|$)/i.test(uri)) continue;
        const resource = byAddress(uri) ?? this.#byName?.(uri);
        if (resource) yield [{ ...link, start: start + link.start, end: start + link.end }, resource];
      }
    }
  }

  /** Two multipart/related may use one id, so the page's own is asked first. */
  #resolverFor(place: Placed | undefined, page: string): LinkResolver {
    const own = place?.related && this.#resolver(place.related, place.entity);
    const any = this.#resolver(undefined, place?.entity);
    const base = this.#hasLocations ? findBase(page) : undefined;
    return (uri) => {
      if (!this.#hasLocations && !/^cid:/i.test(uri)) return undefined;
      return (
        own?.withCase(uri, base) ?? any.withCase(uri, base) ?? own?.withoutCase(uri) ?? any.withoutCase(uri)
      );
    };
  }

  #resolver(related: Entity | undefined, page: Entity | undefined): Resolvers {
    const candidates = related ? (this.#byRelated.get(related) ?? []) : this.#all;
    const resolver = this.#resolvers.get(related) ?? {
      withCase: caseSensitiveResolver(related ?? this.#root, page, candidates),
      withoutCase: caseInsensitiveResolver(candidates),
    };
    this.#resolvers.set(related, resolver);
    return resolver;
  }
}

export function isPage({ entity, shownIn }: Placed): boolean {
  return (shownIn & HTML) !== 0 && entity.mediaType === 'text/html';
}
