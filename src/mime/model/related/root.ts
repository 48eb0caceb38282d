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

/** Sets the parameters that follow from a root. `start-info` is that of XOP §4.1. */
export function describeRoot(root: PartHead, parameters: Map<string, string>): void {
  const { mediaType } = root;
  if (typeAmong(parameters) !== mediaType) parameters.set('type', mediaType);
  const start = startFor(root);
  if (start === undefined) parameters.delete('start');
  else parameters.set('start', start);
  const info = mediaType === 'application/xop+xml' ? root.parameters.get('type') : undefined;
  if (info !== undefined) parameters.set('start-info', info);
}

/** Makes a child the root for every reader: `start` names it, or else it comes first. */
export function makeRoot<Child extends PartHead>(related: Related<Child>, root: Child): void {
  const { children, headers, mediaType, parameters: old } = related;
  const parameters = new Map(old);
  if (typeAmong(old) !== root.mediaType) parameters.delete('start-info');
  describeRoot(root, parameters);
  for (const name of ['type', 'start']) if (!old.has(name)) parameters.delete(name);
  if (['type', 'start', 'start-info'].some((name) => parameters.get(name) !== old.get(name))) {
    const [field] = headers.fieldsNamed('content-type');
    headers.fields = withField(headers.fields, rewrittenType(field, mediaType, parameters));
  }
  if (!parameters.has('start') || rootOf(related) !== root)
    children.unshift(...children.splice(children.indexOf(root), 1));
}

/**
 * The `start` parameter that names `root`: its Content-ID as that is written.
 * QUIRK: SAAJ compares the two as text, so an id without angle brackets is named without them.
 */
export function startFor({ contentId, headers }: PartHead): string | undefined {
  const [field] = contentId ? headers.fieldsNamed('content-id') : [];
  if (!field) return undefined;
  if (field.raw === undefined) return escapeUri(field.value);
  // Any other id that was read may be written in another spelling. Without `start`, the first part is the root all the same.
  return isAscii(field.value) && !field.value.includes('=?') ? field.value : undefined;
}
