import type { DefectCode } from '../defects.js';
import type { ErrorCode } from '../errors.js';

/** The rules in which one kind of read differs from another. Those that depend on a part's place are its dialect's. */
export interface ReadRules {
  /** The defects that are never repaired, each with the error that it is. */
  readonly refusedDefects: Readonly<Partial<Record<DefectCode, ErrorCode>>>;
  /** Whether input that was saved as UTF-16, or with odd line ends, is converted. */
  readonly convertsSavedFiles: boolean;
  /** Whether a whole message may lack its closing delimiter, as saved mail often does. A bare body never may. */
  readonly allowsUnclosedMessage: boolean;
  /** Whether a body can be endless: x-mixed-replace, or any under the option `live`. */
  readonly allowsLiveBodies: boolean;
  /** Whether a part's header block is read though the input ends within it. */
  readonly readsCutOffHeads: boolean;
  /** Whether a boundary parameter in single quotes, or with the delimiter's hyphens, is taken as it was meant. */
  readonly repairsBoundaries: boolean;
  /** Whether a multipart in which no part is found is kept, with a defect. If not, it is refused. */
  readonly keepsPartlessMultiparts: boolean;
  /** Whether a multipart that has a filename and no boundary parameter can be a file. */
  readonly allowsMultipartFiles: boolean;
  /** Whether a comma in Content-Type starts a second value even if no media type follows it. */
  readonly splitsTypeAtAnyComma: boolean;
  /** Whether the parts of any multipart are fields and files, as those of form-data are. */
  readonly readsMultipartsAsForms: boolean;
}

/** Those of `parse` and `streamParts`: read what the sender meant. A profile starts from these. */
export const GENERAL_RULES: ReadRules = {
  refusedDefects: {},
  convertsSavedFiles: true,
  allowsUnclosedMessage: true,
  allowsLiveBodies: true,
  readsCutOffHeads: true,
  repairsBoundaries: true,
  keepsPartlessMultiparts: true,
  allowsMultipartFiles: true,
  splitsTypeAtAnyComma: false,
  readsMultipartsAsForms: false,
};
