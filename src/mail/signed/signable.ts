import { invalidArgument } from '../../mime/arguments.js';
import { embed, multipart } from '../../mime/build/containers.js';
import { part } from '../../mime/build/part.js';
import { binaryOf } from '../../mime/bytes/bytes.js';
import { Entity } from '../../mime/model/entity.js';
import { selectFields } from '../fields/select.js';

/** RFC 3156 §3: a relay may trim blanks at a line's end, and a mailbox file changes `From ` at its start. */
const TRAILING_BLANK = /[ \t](?:[\r\n]|$)/;
const FROM_LINE = /^From /m;
/** Far beyond any real tree, and well within the call stack. */
const DEEPEST = 500;

export function isContentField(name: string): boolean {
  return /^content-/i.test(name);
}

/**
 * A copy of a tree that reaches its receiver unaltered, without the fields of the mail itself. Every leaf is
 * encoded afresh, since RFC 1847 §2.1 allows only 7-bit content.
 */
export async function signable(entity: Entity, parent?: Entity, depth = 0): Promise<Entity> {
  if (depth > DEEPEST) throw invalidArgument(`The tree is over ${DEEPEST} levels deep, or contains itself.`);
  const { kind, mediaType, parameters, children, body } = entity;
  const headers = selectFields(
    entity.headers,
    (name) =>
      (depth > 0 || isContentField(name)) && !/^content-(?:type|transfer-encoding|length)$/i.test(name),
  );
  const [message] = children;
  if (kind === 'message' && message) return embed(message, { headers, contentType: mediaType });
  if (kind === 'leaf') {
    return part(entity, {
      headers,
      disposition: newDisposition(entity, parent),
      transferEncoding: await encodingOf(entity),
    });
  }
  const copies: Entity[] = [];
  // What is signed already must stay as it is.
  for (const child of children)
    copies.push(mediaType === 'multipart/signed' ? child : await signable(child, entity, depth + 1));
  const others = Object.fromEntries([...parameters].filter(([name]) => name !== 'boundary'));
  const copy = multipart(mediaType.slice('multipart/'.length), copies, { headers, parameters: others });
  return body.asyncChildren ? new Entity(kind, copy.head, body, copies) : copy;
}

/** Undefined where the copy keeps the leaf's own. */
function newDisposition({ disposition, filename }: Entity, parent: Entity | undefined): string | undefined {
  // Outside a form, a form's disposition means nothing to a mail program.
  if (disposition === 'form-data' && parent?.mediaType !== 'multipart/form-data')
    return filename === undefined ? 'inline' : 'attachment';
  // By default a name would make an attachment of the copy, even where it is the body.
  return filename !== undefined && disposition === undefined ? 'inline' : undefined;
}

/** Undefined where the serializer's own choice will do. It writes a stream in base64. */
async function encodingOf(leaf: Entity): Promise<'base64' | 'quoted-printable' | undefined> {
  const { mediaType, transferEncoding, body } = leaf;
  if (/^(?:message|multipart)\//.test(mediaType)) return undefined;
  if (transferEncoding === 'base64') return transferEncoding;
  const content = body.content.chunks ? binaryOf(await leaf.sharedBytes()) : '';
  if (FROM_LINE.test(content)) return 'base64';
  if (!TRAILING_BLANK.test(content)) return undefined;
  return mediaType.startsWith('text/') ? 'quoted-printable' : 'base64';
}
