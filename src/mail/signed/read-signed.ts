import { fromBinary } from '#platform';
import { invalidArgument } from '../../mime/arguments.js';
import { collect } from '../../mime/bytes/byte-source.js';
import { type Bytes, LF, ownedCopy } from '../../mime/bytes/bytes.js';
import { MimeError } from '../../mime/errors.js';
import { Entity } from '../../mime/model/entity.js';
import { parseSync } from '../../mime/read/tree/parse.js';
import { crlfEncoder } from '../../mime/transfer/line-ends.js';
import { TreeFacts } from '../../mime/model/parsed/tree-facts.js';
import { serializeMessage } from '../../mime/write/serialize.js';
import { countLoading } from '../read/loading.js';

/** What a verifier needs of a multipart/signed. */
export interface SignedContent {
  /** The signed part, headers and all, with CRLF line ends. */
  content: Bytes;
  /** Transfer-decoded: DER for S/MIME, ASCII armor for PGP. */
  signature: Bytes;
  /** In lower case, such as `application/pgp-signature`. */
  protocol: string | undefined;
}

/** For reading back what was just written from a caller's own tree. */
const NO_LIMITS = {
  maxDepth: Infinity,
  maxParts: Infinity,
  maxHeaderBytes: Infinity,
  maxMemoryBytes: Infinity,
};

/** The exact bytes that a multipart/signed (RFC 1847) covers, and their signature. It verifies nothing. */
export async function readSigned(entity: Entity): Promise<SignedContent> {
  if (!(entity instanceof Entity)) throw invalidArgument('readSigned takes an Entity, such as mail.root.');
  const { mediaType, parameters, children } = entity;
  if (mediaType !== 'multipart/signed') {
    throw new MimeError(
      'unsupported-media-type',
      `readSigned takes a multipart/signed, and this is ${mediaType}.`,
    );
  }
  const [content, signature] = children;
  // A third part would be shown to the reader though no signature covers it.
  if (!content || !signature || children.length > 2) {
    throw new MimeError(
      'invalid-signed-message',
      `A multipart/signed has two parts, and this one has ${children.length}.`,
    );
  }
  const budget = entity.head.budgetForCall();
  countLoading(signature, budget);
  if (content.body.original) countLoading(content, budget);
  // What a receiver would get is what counts, so an edit breaks the signature here as well.
  const isAsRead = !content.head.isEdited && new TreeFacts().isAsRead(content);
  const [sent = content] = isAsRead ? children : (await asReceived(entity)).children;
  const bytes = await canonicalBytes(sent);
  return {
    content: sharesLineEnd(sent) ? ownedCopy([bytes.subarray(0, -2)]) : bytes,
    signature: await signature.bytes(),
    protocol: parameters.get('protocol')?.toLowerCase(),
  };
}

/** A tree as its receiver would read it. What has been read is written back byte for byte. */
export async function asReceived(entity: Entity): Promise<Entity> {
  return parseSync(await serializeMessage(entity).bytes(), { limits: NO_LIMITS });
}

/** A part as it was read, but in CRLF, since a mail that is saved on Unix loses its CRs. */
export async function canonicalBytes(part: Entity): Promise<Bytes> {
  const { head, body } = part;
  const chunks = [
    fromBinary(head.originalBlock ?? ''),
    ...(body.content.chunks ?? [await collect(body.content.open())]),
  ];
  // In binary content, which AS2 sends over HTTP, an LF is no line end.
  const isExact =
    head.lineEnd !== '\n' && [...part.leaves()].some((leaf) => leaf.transferEncoding === 'binary');
  const encoder = crlfEncoder(LF);
  return ownedCopy(isExact ? chunks : [...chunks.map((chunk) => encoder.write(chunk)), encoder.end()]);
}

/** Whether it ends in headers, whose last line end is the next delimiter's too, and so is not signed. */
function sharesLineEnd({ body: { original } }: Entity): boolean {
  const siblings = original?.parent?.children;
  return original !== undefined && siblings?.[siblings.indexOf(original) + 1]?.lead?.lineEnd === '';
}
