import { fromBinary } from '#platform';
import { checkOptions, invalidArgument } from '../../mime/arguments.js';
import { multipart } from '../../mime/build/containers.js';
import { part } from '../../mime/build/part.js';
import { asBytes, binaryOf, type Bytes, isAscii } from '../../mime/bytes/bytes.js';
import { ignoreDefects } from '../../mime/defects.js';
import { MimeError, quote } from '../../mime/errors.js';
import { MEDIA_TYPE } from '../../mime/headers/description.js';
import { headersOf, newField } from '../../mime/headers/headers.js';
import { Entity } from '../../mime/model/entity.js';
import { codeAll, createDecoder } from '../../mime/transfer/encodings.js';
import { selectFields } from '../fields/select.js';
import { asReceived, canonicalBytes } from './read-signed.js';
import { isContentField, signable } from './signable.js';

/** Options of `signed`. */
export interface SignOptions {
  /** The signature's type: `application/pkcs7-signature` or `application/pgp-signature`. */
  protocol: string;
  /** The digest, as the protocol names it: `sha-256` for S/MIME, `pgp-sha256` for PGP. */
  micalg: string;
  /** Makes a detached signature of exactly these bytes: DER or PEM for S/MIME, ASCII armor for PGP. */
  sign(bytes: Bytes): Promise<Uint8Array | string> | Uint8Array | string;
}

const PEM = /^\s*-----BEGIN (?:PKCS7|CMS)-----([^-]*)-----END /;

/**
 * Builds multipart/signed (RFC 1847). The content is serialized once, so the signed bytes are the sent bytes.
 * A mail's own fields, such as From and Subject, stay outside. `content` itself is not changed.
 */
export async function signed(content: Entity, options: SignOptions): Promise<Entity> {
  if (!(content instanceof Entity))
    throw invalidArgument('signed takes an Entity, such as composeMail gives.');
  checkOptions(options);
  const { protocol, micalg } = options;
  if (typeof protocol !== 'string' || typeof micalg !== 'string' || typeof options.sign !== 'function') {
    throw invalidArgument('signed needs the options protocol, micalg and sign.');
  }
  if (!MEDIA_TYPE.test(protocol))
    throw new MimeError('invalid-header', `The protocol ${quote(protocol)} is not a media type.`);
  if (!/^[\w.-][\w., -]*$/.test(micalg))
    throw new MimeError('invalid-header', `${quote(micalg)} is not the name of a digest.`);

  const parameters = { protocol, micalg };
  const [sealed] = (await asReceived(multipart('signed', [await signable(content)], { parameters })))
    .children;
  if (!sealed) throw invalidArgument('There is no content to sign.');
  const signature = signaturePart(await options.sign(await canonicalBytes(sealed)), protocol);
  const root = multipart('signed', [sealed, signature], { parameters });
  const own = selectFields(content.headers, (name) => !isContentField(name) && !/^mime-version$/i.test(name));
  // A sender's field can have a name that would not pass for the start of a message, so ours comes first.
  root.headers.putFirst(headersOf([newField('MIME-Version', '1.0'), ...own.fields], own.charset));
  return root;
}

/** The filenames are those that mail programs show where they cannot verify (RFC 8551 §3.2.1). */
function signaturePart(signature: unknown, contentType: string): Entity {
  const bytes = asBytes(signature);
  const text = bytes ? binaryOf(bytes) : signature;
  if (typeof text !== 'string' || text === '') {
    throw invalidArgument('The option sign must give the signature, as bytes or as a string.');
  }
  if (/pkcs7-signature$/i.test(contentType)) {
    const base64 = PEM.exec(text)?.[1];
    const der =
      base64 === undefined ? bytes : codeAll(createDecoder('base64', ignoreDefects), [fromBinary(base64)]);
    return part(der ?? text, { contentType, filename: 'smime.p7s', transferEncoding: 'base64' });
  }
  const filename = /pgp-signature$/i.test(contentType) ? 'signature.asc' : undefined;
  // With CRLF line ends, armor needs no transfer encoding, which some PGP programs would not undo.
  const isArmor = text.startsWith('-----BEGIN PGP') && isAscii(text);
  return part(isArmor ? text.replace(/\r?\n/g, '\r\n') : (bytes ?? text), { contentType, filename });
}
