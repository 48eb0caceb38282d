import type { Entity } from '../../mime/model/entity.js';
import {
  caseInsensitiveResolver,
  caseSensitiveResolver,
  type LinkResolver,
} from '../../mime/model/related/link-resolver.js';
import { hasAddress, HTML, type Placed } from '../read/body-choice.js';
import { findLinks, type Link } from './links.js';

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
  readonly #hasLocations: boolean;

  constructor(root: Entity, places: readonly Placed[]) {
    const linkable = places.filter(
      ({ entity, shownIn }) => !shownIn && entity.kind === 'leaf' && hasAddress(entity),
    );
    this.#root = root;
    this.#all = linkable.map(({ entity }) => entity);
    this.#hasLocations = this.#all.some(({ headers }) => headers.has('content-location'));
    for (const { entity, related } of linkable) {
      const siblings = this.#byRelated.get(related) ?? [];
      this.#byRelated.set(related, siblings);
      siblings.push(entity);
    }
  }

  /** Each link in these pages of `html` that leads to one of the parts. */
  *linksIn(html: string, pages: readonly Page[]): Generator<[Link, Entity]> {
    if (this.#all.length === 0) return;
    for (const { place, start, length } of pages) {
      // Two multipart/related may use one id, so the page's own is asked first.
      const own = place?.related && this.#resolver(place.related, place.entity);
      const any = this.#resolver(undefined, place?.entity);
      for (const link of findLinks(html.slice(start, start + length))) {
        const { uri } = link;
        const mayBeOurs = this.#hasLocations ? !/^(?:#|data:|$)/i.test(uri) : /^cid:/i.test(uri);
        if (!mayBeOurs) continue;
        const resource =
          own?.withCase(uri) ?? any.withCase(uri) ?? own?.withoutCase(uri) ?? any.withoutCase(uri);
        if (resource) yield [{ ...link, start: start + link.start, end: start + link.end }, resource];
      }
    }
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
