import { encodeUtf8 } from '#platform';
import { ByteList } from '../../mime/bytes/byte-list.js';
import { concat } from '../../mime/bytes/bytes.js';
import { resolveCharset, UTF_8 } from '../../mime/charsets/charsets.js';
import { FORM } from '../../mime/model/dialect.js';
import type { Entity } from '../../mime/model/entity.js';
import type { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import type { Scanner, Sink } from '../../mime/read/events.js';
import { gatherLimits, type Limits, type ReadOptions, TREE_LIMITS } from '../../mime/read/options.js';
import { ReadLoop } from '../../mime/read/read-loop.js';
import { type Profile, ReadState } from '../../mime/read/read-state.js';
import { TreeBuilder } from '../../mime/read/tree/tree-builder.js';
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
}

/** Every string is a slice of the whole text, and may keep it alive. */
const LONGEST_BODY = 256 * 1024;
/** More than the tree builder counts for the objects of one field, and for each byte of a name. */
const FIELD_BYTES = 4096;
const BYTE_WEIGHT = 8;

/** Follows a body as it arrives, to tell that it is within every limit. */
class LimitTally {
  readonly #limits: Limits;
  readonly #longestPair: number;
  #size = 0;
  #pairs = 1;
  #pairLength = 0;

  constructor({ limits, options }: ReadState) {
    const longestName = options.limits?.maxHeaderBytes ?? FORM.maxHeaderBytes ?? limits.maxHeaderBytes;
    this.#limits = limits;
    this.#longestPair = Math.min(longestName, limits.maxFieldBytes, limits.maxPartBytes);
  }

  /** False once a limit is in reach. */
  add(chunk: Uint8Array): boolean {
    const { maxTotalBytes, maxParts, maxDepth, maxMemoryBytes } = this.#limits;
    const size = (this.#size += chunk.length);
    if (size > LONGEST_BODY || size > maxTotalBytes) return false;
    let start = -this.#pairLength;
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] !== AMPERSAND) continue;
      if (at - start > this.#longestPair) return false;
      start = at + 1;
      this.#pairs++;
    }
    this.#pairLength = chunk.length - start;
    const memory = (this.#pairs + 1) * FIELD_BYTES + size * BYTE_WEIGHT;
    return (
      this.#pairLength <= this.#longestPair &&
      this.#pairs <= maxParts &&
      maxDepth > 0 &&
      memory <= maxMemoryBytes
    );
  }
}

/** The fields of a body that is in memory, and that the caller says is urlencoded. It needs no read loop. */
export function fieldsInMemory(source: unknown, options: ReadOptions): TextFields | undefined {
  if (options.contentType !== URL_ENCODED || options.signal !== undefined || options.onProgress !== undefined)
    return undefined;
  const body = typeof source === 'string' && source.length <= LONGEST_BODY ? encodeUtf8(source) : source;
  if (!(body instanceof Uint8Array)) return undefined;
  const state = new ReadState(gatherLimits(options), TREE_LIMITS, FORM_PROFILE);
  const pairs = new LimitTally(state).add(body) ? splitPairs(body) : undefined;
  return pairs && { pairs, label: undefined };
}

/** The form profile for one read, which keeps a usual urlencoded body from the tree and has it in `fields`. */
export class FieldCollector implements Profile {
  fields: TextFields | undefined;

  inspect(head: ParsedHead, state: ReadState, sink: Sink): Scanner | undefined {
    const scanner = FORM_PROFILE.inspect(head, state, sink);
    if (!scanner || (head.label !== undefined && resolveCharset(head.label) !== UTF_8)) return scanner;
    return this.#holdBack(scanner, new LimitTally(state), head.label);
  }

  #holdBack(scanner: Scanner, tally: LimitTally, label: string | undefined): Scanner {
    let held: ByteList | undefined = new ByteList();
    const handOver = (): void => {
      for (const chunk of held?.chunks ?? []) scanner.write(chunk);
      held = undefined;
    };
    return {
      write(chunk) {
        if (held && !tally.add(chunk)) handOver();
        if (held) held.push(chunk);
        else scanner.write(chunk);
      },
      end: () => {
        const pairs = held && splitPairs(concat(held.chunks));
        if (pairs) {
          this.fields = { pairs, label };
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
  const loop = new ReadLoop({ source, options, limits: TREE_LIMITS, profile: FORM_PROFILE });
  const builder = new TreeBuilder(loop.state, undefined);
  loop.start(builder);
  while (!loop.done) loop.step(Infinity);
  return builder.root as Entity;
}
