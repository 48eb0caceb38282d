import type { Layout } from '../headers/folding.js';
import type { WriteOptions } from './options.js';

/** What an entity's surroundings mean for writing it. `folds` is true within a message. */
export interface Place extends Layout {
  readonly options: WriteOptions;
  /** Whether the parent is multipart/form-data. */
  readonly inForm: boolean;
  readonly inMessage: boolean;
  /** Whether a reader applies a form's rules to names here: in a form, and in a multipart within one. */
  readonly belowForm: boolean;
  /** What a reader takes a missing Content-Type for. */
  readonly defaultType: string;
  /** The enclosing boundaries that are not random, and those of them that this entity was not read within. */
  readonly enclosing: readonly string[];
  readonly guarded: readonly string[];
  readonly depth: number;
}
