import type { ParsedHead } from '../model/parsed/parsed-head.js';
import type { Sink } from './events.js';
import { FileCounter } from './file-counter.js';
import { ChunkPump } from './input/chunk-pump.js';
import { InputSniffer } from './input/input-sniffer.js';
import { ReplacementGuard } from './input/mangled-text.js';
import { type OpenSource, openSource, releaseSource } from './input/source.js';
import { bareBodyHead, declaredLength, transportFields } from './input/transport-headers.js';
import type { ReadSettings } from './options.js';
import { ReadState, type ReadSetup, settingsOf } from './read-state.js';
import { Tokenizer } from './tokenizer/tokenizer.js';

/** The most input that one step takes, which bounds what a driver must hold between steps. */
export const STEP_BYTES = 256 * 1024;

/** What a driver brings to a read. */
export interface ReadRequest extends ReadSetup {
  readonly source: unknown;
  /** Puts rules of its own between the tokenizer and the driver's sink. May throw to refuse the options. */
  readonly guard?: ((sink: Sink, state: ReadState) => Sink) | undefined;
}

/** Pumps a source through the tokenizer. */
export class ReadLoop extends ChunkPump {
  readonly state: ReadState;
  readonly #source: OpenSource;
  readonly #guard: ReadRequest['guard'];
  /** The head of a bare body. */
  #root: ParsedHead | undefined;

  constructor(request: ReadRequest) {
    const settings = settingsOrRelease(request);
    const source = openSource(request.source, settings.options.limits?.maxDrainBytes);
    const state = new ReadState(request, source, settings);
    super(source.chunks, state.options, state.limits.maxTotalBytes);
    this.state = state;
    this.#source = source;
    this.#guard = request.guard;
  }

  start(sink: Sink): void {
    const { state } = this;
    const { headers, size, hidesCoding, mayBeMangled } = this.#source;
    const fields = state.bare ? transportFields(headers, state) : undefined;
    this.expect((fields && !hidesCoding ? declaredLength(fields) : undefined) ?? size);
    const counted = state.limits.maxFiles === Infinity ? sink : new FileCounter(sink, state);
    const guarded = this.#guard?.(counted, state) ?? counted;
    const tokenizer = new Tokenizer(state, fields && mayBeMangled ? new ReplacementGuard(guarded) : guarded);
    if (fields) tokenizer.begin((this.#root = bareBodyHead(fields, state)));
    this.pipeTo(new InputSniffer(tokenizer, state, this.#root));
  }

  protected override endInput(): void {
    if (this.#root) this.#checkLength(this.#root);
    super.endInput();
  }

  /** Without a closing delimiter to go by, only the declared length shows that a body was cut off. */
  #checkLength(root: ParsedHead): void {
    const { options, rules } = this.state;
    if (root.container?.boundary !== undefined || this.bytes >= (this.total ?? 0)) return;
    if (options.allowTruncated || (options.live && rules.allowsLiveBodies)) return;
    const message = `The body ends after ${this.bytes} of its ${this.total} bytes. It was cut off.`;
    throw root.error('truncated', message, this.bytes);
  }
}

/** If the options are refused, the source is let go. */
function settingsOrRelease(request: ReadRequest): ReadSettings {
  try {
    return settingsOf(request);
  } catch (error) {
    releaseSource(request.source);
    throw error;
  }
}

/** For a driver that would rather await a step that has to wait. */
export function endOfStep(pump: ChunkPump): Promise<void> {
  return new Promise((stepped, failed) => pump.notify({ stepped, failed }));
}
