import { quote } from '../mime/errors.js';
import { FORM } from '../mime/model/dialect.js';
import type { ParsedHead } from '../mime/model/parsed/parsed-head.js';
import { splitJoined } from '../mime/read/input/transport-headers.js';
import type { Profile } from '../mime/read/read-state.js';
import type { ReadRules } from '../mime/read/rules.js';
import { usableBoundary } from '../mime/read/tokenizer/structure.js';
import { URL_ENCODED, UrlEncodedScanner } from './url-encoded/scanner.js';

/** A server's proxy may inspect a form before the server reads it, so whatever has two readings is refused. */
const FORM_RULES: ReadRules = {
  refusedDefects: { 'mixed-line-ends': 'ambiguous-form', 'text-before-delimiter': 'ambiguous-form' },
  repairsBoundaries: false,
  allowsMultipartFiles: false,
  splitsTypeAtAnyComma: true,
  // An upload's bytes are never altered.
  convertsSavedFiles: false,
  // A form must be whole, whatever its sender calls it.
  allowsUnclosedMessage: false,
  allowsLiveBodies: false,
  readsCutOffHeads: false,
  // A form shows only its leaves, so such a multipart would vanish, and its defect with it.
  keepsPartlessMultiparts: false,
  readsMultipartsAsForms: true,
};

export const FORM_PROFILE: Required<Profile> = {
  rules: FORM_RULES,
  inspect(head, state, sink) {
    const { mediaType, name } = head.description;
    const ambiguity = head.description.ambiguity ?? joinedTypes(head);
    if (ambiguity !== undefined) {
      throw head.error('ambiguous-form', `${head.title} has ${ambiguity}, so it could be read in two ways.`);
    }
    if (head.kind === 'multipart') requireBoundary(head);
    if (head.parent) {
      state.longNames.note(name?.length ?? 0);
      if (name === undefined && head.dialect.requiresName) {
        throw head.error('missing-name', `${head.title} has no name in its Content-Disposition.`);
      }
    } else if (mediaType === URL_ENCODED) {
      head.openContainer('multipart', FORM).labelFields(head.label);
      return new UrlEncodedScanner(head, state, sink);
    } else if (head.kind !== 'multipart') {
      const found = head.headers.has('content-type')
        ? `is ${quote(head.headers.get('content-type'))}`
        : 'is missing';
      throw head.error(
        'unsupported-media-type',
        `The body is no form: its Content-Type ${found}. Send multipart/form-data or ${URL_ENCODED}.`,
        0,
      );
    }
    return undefined;
  },
};

/** For headers that come first in the bytes. Those beside a body are split before they are described. */
function joinedTypes(head: ParsedHead): string | undefined {
  if (head.parent || head.isBareBody) return undefined;
  const types = splitJoined(head.headers.get('content-type') ?? '', true).map((type) => type.trim());
  return new Set(types).size > 1 ? 'two different Content-Types that are joined by a comma' : undefined;
}

function requireBoundary(head: ParsedHead): void {
  if (usableBoundary(head) !== undefined) return;
  const cause = 'The usual cause is a Content-Type set by hand: leave it to the code that writes the body.';
  throw head.error(
    'missing-boundary',
    `${head.title} has no boundary parameter in its Content-Type. ${cause}`,
  );
}
