import type { DefectCode } from '../../defects.js';
import type { ErrorCode, MimeError } from '../../errors.js';
import type { MemoryBudget } from '../budget.js';
import type { Dialect } from '../dialect.js';

/** What all heads of one read share. */
export interface ReadContext<Head> {
  readonly charset: string | undefined;
  /** The dialect of the root. */
  readonly dialect: Dialect;
  /** Whether the whole input was converted from UTF-16, which overrules the labels in it. */
  readonly transcoded: boolean;
  /** Whether `fetch` has undone the Content-Encoding that the root names. */
  readonly isDecompressed: boolean;
  /** How many defects the tokenizer has found. Those in content do not count, as they come when the caller reads. */
  repairs: number;
  /** The code of the error that this damage is, where it is not to be repaired. */
  refusalOf(code: DefectCode): ErrorCode | undefined;
  readonly budget: MemoryBudget;
  exceeded(limit: 'maxMemoryBytes', head: Head, offset: number, value: number): MimeError;
}
