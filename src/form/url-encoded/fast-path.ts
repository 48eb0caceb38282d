import { ByteList } from '../../mime/bytes/byte-list.js';
import { concat } from '../../mime/bytes/bytes.js';
import { resolveCharset, UTF_8 } from '../../mime/charsets/charsets.js';
import { ENTITY_BYTES, type MemoryBudget } from '../../mime/model/budget.js';
import type { Entity } from '../../mime/model/entity.js';
import type { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import type { ChunkSink, Sink } from '../../mime/read/events.js';
import { TREE_LIMITS } from '../../mime/read/options.js';
import type { Profile, ReadState } from '../../mime/read/read-state.js';
import { readTreeSync } from '../../mime/read/tree/parse.js';
import { FORM_PROFILE } from '../profile.js';
import { AMPERSAND, URL_ENCODED } from './scanner.js';
import { splitPairs } from './split-pairs.js';

/*
 * Most urlencoded forms are short, and are asked only for their strings. Such a form is split into strings,
 * and its entities are built if someone asks for them. This path refuses nothing: a body that could reach a
 * limit, or that is unusual in any way, goes to the scanner, as soon as that can be seen.
 */

/** A urlencoded form as strings. */
export interface TextFields {
  /** Names and values, in turns. */
  readonly pairs: readonly string[];
  /** The charset parameter of its Content-Type. */
  readonly label: string | undefined;
  /** That of the read, which has counted the fields as if their entities were built. */
  readonly budget: MemoryBudget;
}

/** Every string is a slice of the whole text, and may keep it alive. */
const LONGEST_BODY = 256 * 1024;

/** Follows a body as it arrives, to tell that no limit is in reach. */
class LimitWatch {
  readonly #state: ReadState;
  readonly #longestPair: number;
  #size = 0;
  #pairs = 1;
  #pairLength = 0;

  constructor(root: ParsedHead, state: ReadState) {
    const { maxFieldBytes, maxPartBytes } = state.limits;
    this.#state = state;
    this.#longestPair = Math.min(state.headerLimit(root), maxFieldBytes, maxPartBytes);
  }

  /** False once a limit is in reach. */
  add(chunk: Uint8Array): boolean {
    const { limits, budget } = this.#state;
    if ((this.#size += chunk.length) > LONGEST_BODY) return false;
    let start = -this.#pairLength;
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] !== AMPERSAND) continue;
      if (at - start > this.#longestPair) return false;
      start = at + 1;
      this.#pairs++;
    }
    this.#pairLength = chunk.length - start;
    return (
      this.#pairLength <= this.#longestPair &&
      this.#pairs <= limits.maxParts &&
      limits.maxDepth > 0 &&
      weightOf(this.#pairs, this.#size) <= budget.left
    );
  }
}

/** No less than the tree builder would count for these pairs. */
function weightOf(pairs: number, bytes: number): number {
  return pairs * ENTITY_BYTES + 2 * bytes;
}

/** The form profile for one read, which keeps a usual urlencoded body from the tree and has it in `fields`. */
export class FieldCollector implements Profile {
  readonly rules = FORM_PROFILE.rules;
  fields: TextFields | undefined;

  inspect(head: ParsedHead, state: ReadState, sink: Sink): ChunkSink | undefined {
    const scanner = FORM_PROFILE.inspect(head, state, sink);
    if (!scanner || (head.label !== undefined && resolveCharset(head.label) !== UTF_8)) return scanner;
    return this.#holdBack(scanner, new LimitWatch(head, state), head);
  }

  #holdBack(scanner: ChunkSink, watch: LimitWatch, { label, budget }: ParsedHead): ChunkSink {
    let held: ByteList | undefined = new ByteList();
    const handOver = (): void => {
      for (const chunk of held?.chunks ?? []) scanner.write(chunk);
      held = undefined;
    };
    return {
      write(chunk) {
        if (held && !watch.add(chunk)) handOver();
        if (held) held.push(chunk);
        else scanner.write(chunk);
      },
      end: () => {
        const pairs = held && splitPairs(concat(held.chunks));
        if (held && pairs) {
          budget.take(weightOf(pairs.length / 2, held.size));
          this.fields = { pairs, label, budget };
        } else {
          handOver();
          scanner.end();
        }
      },
    };
  }
}

/** The tree that the scanner would have built. */
export function treeOf({ pairs, label }: TextFields): Entity {
  let source = '';
  for (let index = 0; index < pairs.length; index += 2) {
    source += `${encodeURIComponent(pairs[index] ?? '')}=${encodeURIComponent(pairs[index + 1] ?? '')}&`;
  }
  const contentType = label === undefined ? URL_ENCODED : `${URL_ENCODED}; charset=${JSON.stringify(label)}`;
  // The fields were within the caller's limits, which may be above the defaults.
  const options = {
    contentType,
    limits: { maxParts: Infinity, maxHeaderBytes: Infinity, maxMemoryBytes: Infinity },
  };
  return readTreeSync({ source, options, limits: TREE_LIMITS, profile: FORM_PROFILE });
}
