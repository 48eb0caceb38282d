import { view } from '../bytes.js';
import { Entity } from '../entity.js';
import { emptyGap, ParsedBody } from '../parsed-body.js';
import type { ParsedHead } from '../parsed-head.js';
import type { Store } from '../store.js';
import type { Reading, Sink } from './reading.js';
import { Spool } from './spool.js';

/** Roughly what the objects of one entity weigh, and those of one parameter or defect. */
const ENTITY_BYTES = 1024;
const DETAIL_BYTES = 128;
/** Small files stay in memory until together they are this many times the store's threshold. */
const SMALL_FILES = 16;

/** Builds entities from the tokenizer's events, keeping every byte for writing back. */
export class TreeBuilder implements Sink {
  root: Entity | undefined;
  readonly #reading: Reading;
  readonly #store: Store | undefined;
  /** The open entities, by depth. */
  readonly #open: { entity: Entity; body: ParsedBody }[] = [];
  /** Content that has grown or ended since the last `spill`. */
  readonly #changed = new Map<Spool, { head: ParsedHead; isComplete: boolean }>();
  readonly #stored = new Set<Spool>();
  #smallBytes = 0;

  constructor(reading: Reading, store: Store | undefined) {
    this.#reading = reading;
    this.#store = store;
  }

  open(head: ParsedHead): void {
    const details = head.description.parameters.size + head.defects.length;
    this.#reading.hold(
      head,
      ENTITY_BYTES + 2 * (head.block.length || (head.name ?? '').length) + details * DETAIL_BYTES,
    );
    const parent = this.#open[head.depth - 1];
    const body = new ParsedBody(head, parent?.body);
    const entity = new Entity(head.kind, head, body);
    if (head.kind === 'leaf' || head.isEncodedMessage) body.own = new Spool();
    if (head.kind === 'multipart') body.closing = emptyGap();
    if (parent?.body.closing) [body.lead, parent.body.closing] = [parent.body.closing, emptyGap()];
    parent?.entity.children.push(entity);
    parent?.body.children.push(body);
    this.#open[head.depth] = { entity, body };
    this.root ??= entity;
  }

  content(head: ParsedHead, chunk: Uint8Array, start: number, end: number): void {
    const bytes = view(chunk, start, end);
    const body = this.#open[head.depth]?.body;
    // A form that is not multipart has no text of its own: its bytes are all in its fields.
    if (!body || (head.holdsForm && head.boundary === undefined && this.#reading.profile)) return;
    const gap = body.closing;
    const spool = (
      gap ? (body.isClosed ? (body.epilogue ??= new Spool()) : (gap.text ??= new Spool())) : body.own
    ) as Spool;
    this.#hold(head, bytes.length);
    spool.push(gap && this.#store ? bytes.slice() : bytes);
    if (!gap && this.#store) this.#changed.set(spool, { head, isComplete: false });
  }

  delimiter(head: ParsedHead, lineEnd: string, delimiter: string, closes: boolean): void {
    const body = this.#open[head.depth]?.body;
    if (!body?.closing) return;
    this.#reading.hold(head, delimiter.length);
    if (body.closing.delimiter === '') body.closing.lineEnd = lineEnd;
    body.closing.delimiter += delimiter;
    body.isClosed = closes;
  }

  close(head: ParsedHead): void {
    const body = this.#open[head.depth]?.body;
    if (this.#store && body?.own) this.#changed.set(body.own as Spool, { head, isComplete: true });
    if (body && head.formCharset !== undefined) labelEarlierFields(body, head.formCharset);
  }

  /** Moves content to the store where it is due. Form fields stay, so that `field()` can answer at once. */
  async spill(): Promise<void> {
    const store = this.#store;
    if (!store) return;
    for (const [spool, { head, isComplete }] of this.#changed) {
      const crowded =
        isComplete && spool.size > 0 && this.#smallBytes + spool.size > SMALL_FILES * store.threshold;
      if (!head.isField && (spool.isStored || spool.size > store.threshold || crowded)) {
        this.#stored.add(spool);
        this.#hold(head, -(await spool.move(store, isComplete)));
      } else if (isComplete) {
        spool.detach();
        if (!head.isField) this.#smallBytes += spool.size;
      }
    }
    this.#changed.clear();
  }

  /** Frees all that was stored. The error that led here is the one to report, so none is thrown. */
  async abandon(): Promise<void> {
    await Promise.allSettled(Array.from(this.#stored, (spool) => spool.dispose()));
  }

  #hold(head: ParsedHead, bytes: number): void {
    if (!this.#reading.inMemory || head.pinned) this.#reading.hold(head, bytes);
  }
}

/** In a tree, a `_charset_` field also labels the fields that came before it. */
function labelEarlierFields(form: ParsedBody, charset: string): void {
  for (const { head } of form.children) {
    if (head.formCharset !== undefined) return;
    head.formCharset = charset;
    head.redescribe();
  }
}
