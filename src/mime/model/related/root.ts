// The root of a multipart/related, and the parameters that name it (RFC 2387 §3).
import { isAscii } from '../../bytes/bytes.js';
import { withoutBrackets } from '../../headers/description.js';
import { withField } from '../../headers/fields.js';
import { escapeUri } from '../../headers/folding.js';
import { rewrittenType } from '../../headers/parameter-field.js';
import type { PartHead } from '../part.js';
import { unescapeUri } from './unescape-uri.js';

interface Related<Child> extends PartHead {
  readonly children: Child[];
}

const typeAmong = (parameters: PartHead['parameters']): string | undefined =>
  parameters.get('type')?.split(';', 1)[0]?.trim().toLowerCase();

/** The child that `start` names, else the first of its `type`, else the first. */
export function rootOf<Child extends PartHead>({ children, parameters }: Related<Child>): Child | undefined {
  const start = parameters.get('start');
  const id = start === undefined ? undefined : withoutBrackets(start);
  const type = typeAmong(parameters);
  return (
    children.find((child) => id !== undefined && child.contentId === id) ??
    // QUIRK: some MTOM services escape the Content-ID, but not the parameter that names it, or the reverse.
    children.find(({ contentId }) => id && contentId && unescapeUri(contentId) === unescapeUri(id)) ??
    children.find((child) => child.mediaType === type) ??
    children[0]
  );
}

/** Makes a child the root for every reader: `start` names it, or else it comes first. `type` follows it. */
export function makeRoot<Child extends PartHead>(related: Related<Child>, root: Child): void {
  const { children, headers, mediaType, parameters: old } = related;
  const parameters = new Map(old);
  const start = old.has('start') ? startFor(root) : undefined;
  if (start === undefined) {
    parameters.delete('start');
    children.unshift(...children.splice(children.indexOf(root), 1));
  } else {
    parameters.set('start', start);
  }
  if (old.has('type') && typeAmong(old) !== root.mediaType) {
    parameters.set('type', root.mediaType);
    parameters.delete('start-info');
  }
  if (start === old.get('start') && parameters.get('type') === old.get('type')) return;
  const [field] = headers.fieldsNamed('content-type');
  headers.fields = withField(headers.fields, rewrittenType(field, mediaType, parameters));
}

/**
 * The `start` parameter that names `root`: its Content-ID as that is written.
 * QUIRK: SAAJ compares the two as text, so an id without angle brackets is named without them.
 */
export function startFor({ contentId, headers }: PartHead): string | undefined {
  const [field] = contentId ? headers.fieldsNamed('content-id') : [];
  if (!field) return undefined;
  if (field.raw === undefined) return escapeUri(field.value);
  // A sender's other bytes are spelt for their place. Without `start`, the first part is the root all the same.
  return isAscii(field.value) && !field.value.includes('=?') ? field.value : undefined;
}
