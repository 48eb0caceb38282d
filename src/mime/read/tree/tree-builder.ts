import { toBinary } from '#platform';
import { view } from '../../bytes/bytes.js';
import type { Store } from '../../bytes/store.js';
import { ENTITY_BYTES } from '../../model/budget.js';
import { Entity } from '../../model/entity.js';
import { emptySeparator, ParsedBody } from '../../model/parsed/parsed-body.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { DelimiterLine, Sink } from '../events.js';
import type { ReadState } from '../read-state.js';
import { Spool } from './spool.js';

/** Small files stay in memory until together they are this many times the store's threshold. */
const SMALL_FILES = 16;

const NETWORK_CHUNK = 64 * 1024;

interface Change {
  readonly spool: Spool;
  readonly head: ParsedHead;
  readonly isComplete: boolean;
}

/** Builds entities from the tokenizer's events, keeping every byte for writing back. */
export class TreeBuilder implements Sink {
  root: Entity | undefined;
  readonly #state: ReadState;
  readonly #store: Store | undefined;
  /** The open entities by depth, each with the spool that its next content goes to. */
  readonly #open: { entity: Entity; body: ParsedBody; spool: Spool | undefined }[] = [];
  /** Content that has grown or ended since the last `spill`. */
  #changed: Change[] = [];
  readonly #stored = new Set<Spool>();
  #smallBytes = 0;
  /** The latest delimiter line, and whose it is. Most repeat it, and then share its string. */
  #delimiter = '';
  #delimited: ParsedHead | undefined;

  constructor(state: ReadState, store: Store | undefined) {
    this.#state = state;
    this.#store = store;
  }

  open(head: ParsedHead): void {
    this.#state.budget.take(ENTITY_BYTES + head.weight, head);
    if (head.description.label !== undefined) head.offerCharsetToMessage();
    const parent = this.#open[head.position.depth - 1];
    const body = new ParsedBody(head, parent?.body);
    const entity = new Entity(head.kind, head, body);
    const own = (body.own = head.kind === 'leaf' || head.isEncodedMessage ? new Spool() : undefined);
    if (head.kind === 'multipart') body.closing = emptySeparator();
    if (parent?.body.closing) [body.lead, parent.body.closing] = [parent.body.closing, emptySeparator()];
    parent?.entity.children.push(entity);
    parent?.body.children.push(body);
    this.#open[head.position.depth] = { entity, body, spool: own };
    this.root ??= entity;
  }

  content(head: ParsedHead, chunk: Uint8Array, start: number, end: number): void {
    const open = this.#open[head.position.depth];
    // Where a profile's parser makes the children, all of the body's bytes are in them.
    if (!open || head.container?.hasOwnParser) return;
    const { body } = open;
    const bytes = view(chunk, start, end);
    const spool = (open.spool ??= new Spool());
    if (body.isClosed) body.epilogue = spool;
    else if (body.closing) body.closing.text = spool;
    else if (this.#store) this.#noteChange({ spool, head, isComplete: false });
    if (this.#countsContent(head)) this.#state.budget.take(bytes.length, head);
    spool.push(body.closing && this.#store ? bytes.slice() : bytes);
  }

  delimiter(head: ParsedHead, { bytes, start, end, lineEnd, closes }: DelimiterLine): void {
    const open = this.#open[head.position.depth];
    const separator = open?.body.closing;
    if (!separator) return;
    this.#state.budget.take(end - start, head);
    if (head !== this.#delimited || !repeats(this.#delimiter, head, bytes, start, end))
      this.#delimiter = toBinary(bytes, start, end);
    this.#delimited = head;
    if (separator.delimiter === '') separator.lineEnd = lineEnd;
    separator.delimiter += this.#delimiter;
    open.body.isClosed = closes;
    open.spool = undefined;
  }

  close(head: ParsedHead): void {
    const open = this.#open[head.position.depth];
    if (this.#store && open?.spool && open.body.own)
      this.#noteChange({ spool: open.spool, head, isComplete: true });
    const formCharset = head.container?.forChildren.formCharset;
    if (open && formCharset !== undefined) labelEarlierFields(open.body, formCharset);
  }

  /**
   * Moves content to the store where it is due, and returns a promise only then. Form fields stay, so that
   * `field()` can answer at once.
   */
  spill(): Promise<void> | undefined {
    const store = this.#store;
    if (!store) return undefined;
    const due: Change[] = [];
    for (const change of this.#changed) {
      const { spool, head, isComplete } = change;
      const crowded =
        isComplete && spool.size > 0 && this.#smallBytes + spool.size > SMALL_FILES * store.threshold;
      if (!head.isField && (spool.isStored || spool.size > store.threshold || crowded)) {
        due.push(change);
      } else if (isComplete) {
        // Until something has gone to the store, a network chunk holds little but what the tree keeps.
        if (this.#stored.size > 0 || (spool.chunks?.[0]?.buffer.byteLength ?? 0) > NETWORK_CHUNK)
          spool.detach();
        if (!head.isField) this.#smallBytes += spool.size;
      }
    }
    this.#changed = [];
    return due.length > 1 ? this.#moveEach(due, store) : due[0] && this.#move(due[0], store);
  }

  async #moveEach(due: readonly Change[], store: Store): Promise<void> {
    for (const change of due) await this.#move(change, store);
  }

  #move({ spool, head, isComplete }: Change, store: Store): Promise<void> | undefined {
    this.#stored.add(spool);
    if (this.#countsContent(head)) this.#state.budget.giveBack(spool.heldBytes);
    return spool.move(store, head.bodyEncoding, isComplete);
  }

  #noteChange(change: Change): void {
    if (this.#changed.at(-1)?.spool === change.spool) this.#changed.pop();
    this.#changed.push(change);
  }

  /** Frees all that was stored. The error that led here is the one to report, so none is thrown. */
  async abandon(): Promise<void> {
    await Promise.allSettled(Array.from(this.#stored, (spool) => spool.dispose()));
  }

  /** Input that was in memory already costs nothing more, but what is decoded from it does. */
  #countsContent(head: ParsedHead): boolean {
    return !this.#state.inMemory || head.position.pinned;
  }
}

/**
 * Whether a multipart's delimiter line is the same as its `previous` one. Without padding, only the last two bytes can
 * differ, except in a live body, where a frame may have taken the first ones.
 */
function repeats(
  previous: string,
  { container }: ParsedHead,
  bytes: Uint8Array,
  start: number,
  end: number,
): boolean {
  const { length } = previous;
  return (
    end - start === length &&
    container?.isLive === false &&
    length <= '--\r\n'.length + (container.boundary?.length ?? 0) &&
    bytes[end - 2] === previous.charCodeAt(length - 2) &&
    bytes[end - 1] === previous.charCodeAt(length - 1)
  );
}

/** In a tree, a `_charset_` field also labels the fields that came before it, at any depth. */
function labelEarlierFields(form: ParsedBody, charset: string): void {
  const pending = [...form.children];
  for (let body; (body = pending.pop());) {
    const { head } = body;
    if (head.formCharset !== undefined) continue;
    for (const child of body.children) pending.push(child);
    head.inheritFormCharset(charset);
  }
}
