import { hasMailFields, withoutMailFields } from '../../mime/model/editing/message-fields.js';
import { Entity } from '../../mime/model/entity.js';
import { glanceAtStart } from '../../mime/model/glance.js';
import type { ReadOptions } from '../../mime/read/options.js';
import { parse } from '../../mime/read/tree/parse.js';

/** The registered types of a message or of its headers, and the mixtures of them that servers write. */
const MESSAGE_TYPE = /^(?:message|text)\/(?:rfc822|global)(?:-headers?)?$/;
/** UTF-16's byte order mark; or a field or an mbox line, after any blank lines and Apple Mail's byte count. */
const MESSAGE_START = /^(?:\xff\xfe|\xfe\xff|(?:\xef\xbb\xbf)?\s*(?:\d+ *\n)?(?:>?From |[\w.-]+[ \t]*:))/;
const SNIFFED_BYTES = 512;

export function isMessageType({ mediaType }: Entity): boolean {
  return MESSAGE_TYPE.test(mediaType);
}

/**
 * The root of a mail that consists of one file, as an attachment. A file that may be a mail becomes an entity of its own,
 * without the carrier's fields: with them, opening it would give the carrier again.
 */
export async function asAttachment(root: Entity): Promise<Entity> {
  const { kind, head, body, children } = root;
  if (kind === 'multipart' || !(head.wasMessage || hasMailFields(root))) return root;
  const mayBeMail = kind === 'message' || isMessageType(root) || (await startsAsMessage(root));
  return mayBeMail ? new Entity(kind, withoutMailFields(head), body, children) : root;
}

async function startsAsMessage(file: Entity): Promise<boolean> {
  return file.body.content.replayable && MESSAGE_START.test(await glanceAtStart(file, SNIFFED_BYTES));
}

/** An entity with no mail fields of its own may be only the wrapper of a message. A leaf's content is read afresh. */
export function unwrap(entity: Entity, options: ReadOptions): Entity | Promise<Entity> {
  const { head, kind, children } = entity;
  if (hasMailFields(entity)) return entity;
  if (kind !== 'leaf') return (kind === 'message' ? children[0] : undefined) ?? entity;
  // Servers label a saved message as plain text or octet-stream as often as message/rfc822.
  const isDownload = head.isBareBody && options.contentType === undefined;
  if (isDownload || isMessageType(entity)) return parseContent(entity, options);
  return head.wasMessage || head.isBareBody ? entity : parseIfMail(entity, options);
}

function parseContent(entity: Entity, options: ReadOptions): Promise<Entity> {
  return parse(entity.stream(), { ...options, contentType: undefined, onProgress: undefined });
}

/** So do mail programs, when a saved message is attached. Only its content can tell. */
async function parseIfMail(file: Entity, options: ReadOptions): Promise<Entity> {
  // A stream that can be read once has nothing to spare for a look.
  if (!file.body.content.replayable)
    return file.mediaType.startsWith('text/') ? file : parseContent(file, options);
  if (!(await startsAsMessage(file))) return file;
  const inner = await parseContent(file, options);
  if (hasMailFields(inner)) return inner;
  await inner.dispose();
  return file;
}
