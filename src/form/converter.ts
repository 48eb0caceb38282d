import type { Entity } from '../mime/entity.js';
import type { Part } from '../mime/part.js';

/** Teaches forms a type of the caller's own. Converters are asked in order; undefined passes to the next. */
export interface Converter {
  /** The part for a value; `form` gives it its name. */
  write?(value: unknown): Entity | undefined;
  /** The value of a part, for `toObject`. */
  read?(part: Part): Promise<unknown> | undefined;
}
