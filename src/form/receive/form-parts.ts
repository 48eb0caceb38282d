import { isNodeStream } from '../../mime/bytes/chunk-reader.js';
import type { Source } from '../../mime/read/input/source.js';
import { type ReadOptions, TREE_LIMITS } from '../../mime/read/options.js';
import { PartStream } from '../../mime/read/stream/stream-parts.js';
import { FileGuard } from '../file-guard.js';
import type { FileRules } from '../file-rules.js';
import { FORM_PROFILE } from '../profile.js';
import { OWN_OPTIONS } from './options.js';

/** What `streamForm` gives, and a signal that aborts with the form's first failure. */
export class FormParts extends PartStream {
  readonly #controller = new AbortController();

  constructor(source: Source, options: ReadOptions, rules: FileRules) {
    super({
      source,
      options,
      limits: TREE_LIMITS,
      ownOptions: OWN_OPTIONS,
      profile: FORM_PROFILE,
      mustBeWhole: true,
      guard: (sink) => new FileGuard(sink, rules),
    });
    // A destination that is busy, and not reading, must hear of a client that leaves as well.
    if (isNodeStream(source)) source.on('error', (error?: unknown) => this.abort(error));
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.#controller.abort(reason);
  }

  /** Waits for `work`, but not beyond the form's failure. */
  unlessAborted<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      signal.throwIfAborted();
      signal.addEventListener('abort', () => reject(signal.reason as Error));
    });
  }

  /** A failure of the input shows here, to whoever reads on: the loop over the parts, or a destination. */
  override advance(): boolean {
    try {
      return super.advance();
    } catch (error) {
      this.abort(error);
      throw error;
    }
  }
}
