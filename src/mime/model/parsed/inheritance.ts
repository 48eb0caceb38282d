import type { Dialect } from '../dialect.js';

/** What an entity takes from the one around it. Siblings share one of these, so it never changes. */
export interface Inheritance {
  readonly dialect: Dialect;
  /** What a missing Content-Type stands for. */
  readonly defaultType: string;
  /** The value of a form's `_charset_` field. */
  readonly formCharset: string | undefined;
  /** The nearest label on an enclosing entity, of those that say how to read 8-bit bytes. */
  readonly label: string | undefined;
}

export function inheritance(
  dialect: Dialect,
  defaultType = 'text/plain',
  formCharset?: string,
  label?: string,
): Inheritance {
  return { dialect, defaultType, formCharset, label };
}

/** What a multipart or an embedded message knows about its children while they are read. */
export class Container {
  readonly kind: 'multipart' | 'message';
  /** The boundary that the delimiters really have. */
  boundary: string | undefined = undefined;
  /** Whether it is endless: its parts end at their Content-Length, and it needs no closing delimiter. */
  isLive = false;
  /** Whether a profile's own parser finds its children, as in a urlencoded form. It then has no delimiters. */
  hasOwnParser = false;
  /** Set by its end, if it has text but no part. Its whole body then stands for one part. */
  isUnsplit = false;
  /** Of a multipart that is a whole message: the label on its body text. */
  bodyLabel: string | undefined = undefined;
  #forChildren: Inheritance;

  constructor(kind: Container['kind'], forChildren: Inheritance) {
    this.kind = kind;
    this.#forChildren = forChildren;
  }

  /** What the next child inherits. */
  get forChildren(): Inheritance {
    return this.#forChildren;
  }

  /** The first `_charset_` field counts. */
  labelFields(formCharset: string | undefined): void {
    if (this.#forChildren.formCharset === undefined)
      this.#forChildren = { ...this.#forChildren, formCharset };
  }
}
