// Writes the formats that are not Outlook's, for the tests and the fuzzer.
import { bytesOf, join, msg, tnef } from './outlook/files.js';

export const FROM_LINE = 'From ann@example.com Mon Mar  3 09:00:00 2003\n';

export function uuencode(name, content) {
  const bytes = bytesOf(content);
  const digit = (value) => (value === 0 ? '`' : String.fromCharCode(32 + value));
  let text = `begin 644 ${name}\n`;
  for (let at = 0; at < bytes.length; at += 45) {
    const line = bytes.subarray(at, at + 45);
    const digits = [...line.toString('base64')].map((letter) =>
      Math.max(0, 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'.indexOf(letter)),
    );
    text += `${[line.length, ...digits].map(digit).join('')}\n`;
  }
  return `${text}\`\nend\n`;
}

export function emlx(message, length = Buffer.byteLength(message)) {
  return `${String(length).padEnd(10)}\n${message}<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict/></plist>\n`;
}

/** CMS SignedData with no signer (RFC 5652 §5.1). `streamed` gives the BER that streaming signers write. */
export function signedData(content, { streamed = false, type = 2 } = {}) {
  const definite = (tag, ...pieces) => {
    const value = join(pieces);
    const length = Buffer.from(Uint32Array.of(value.length).buffer).reverse();
    return join(Buffer.of(tag), value.length < 128 ? Buffer.of(value.length) : ['\x84', length], value);
  };
  const constructed = (tag, ...pieces) =>
    streamed ? join(Buffer.of(tag, 0x80), pieces, '\0\0') : definite(tag, pieces);
  const pkcs7 = (last) => definite(0x06, '\x2a\x86\x48\x86\xf7\x0d\x01\x07', Buffer.of(last));
  const octets = (bytes) =>
    streamed
      ? constructed(0x24, definite(0x04, bytes.subarray(0, 9)), definite(0x04, bytes.subarray(9)))
      : definite(0x04, bytes);
  const encapsulated = constructed(
    0x30,
    pkcs7(1),
    content === undefined ? [] : constructed(0xa0, octets(bytesOf(content))),
  );
  return constructed(
    0x30,
    pkcs7(type),
    constructed(
      0xa0,
      constructed(0x30, definite(0x02, '\x01'), constructed(0x31), encapsulated, constructed(0x31)),
    ),
  );
}

/** One base64 part with these header lines. */
export const encodedPart = (headers, content) =>
  `${headers}\r\nContent-Transfer-Encoding: base64\r\n\r\n${bytesOf(content).toString('base64').replace(/.{76}/g, '$&\r\n')}`;

export const attached = (filename, content, type = 'application/octet-stream') =>
  encodedPart(`Content-Type: ${type}\r\nContent-Disposition: attachment; filename="${filename}"`, content);

export const mailWith = (...parts) =>
  `From: outer@example.com\r\nSubject: Outer\r\nContent-Type: multipart/mixed; boundary=B\r\n\r\n${parts.map((part) => `--B\r\n${part}\r\n`).join('')}--B--\r\n`;

/** A mail with one part that is not transfer-encoded, so that such mails can be nested without growing. */
export const mailAround = (boundary, type, content) =>
  join(
    `From: a@a.example\r\nContent-Type: multipart/mixed; boundary=${boundary}\r\n\r\n--${boundary}\r\n`,
    `Content-Type: ${type}\r\nContent-Transfer-Encoding: binary\r\n\r\n`,
    content,
    `\r\n--${boundary}--\r\n`,
  );

const FILE = 'application/octet-stream';
const asEml = (mail) => ({ attachments: [{ 0x3707: 'a.eml', 0x3701: bytesOf(mail) }] });

/** Each puts a mail into another, by way of one format. `id` tells the levels apart. */
export const NESTINGS = {
  emlx: (mail, id) => mailAround(id, FILE, join(`${mail.length}\n`, mail, emlx('').slice(11))),
  signed: (mail, id) => mailAround(id, 'application/pkcs7-mime', signedData(mail)),
  mbox: (mail, id) =>
    mailAround(
      id,
      FILE,
      FROM_LINE +
        bytesOf(mail)
          .toString('latin1')
          .replace(/\n(>*From )/g, '\n>$1'),
    ),
  tnef: (mail, id) => mailAround(id, FILE, tnef(asEml(mail))),
  msg: (mail, id) => mailAround(id, FILE, msg(asEml(mail))),
  message: (mail, id) => mailAround(id, 'message/rfc822', mail),
  multipart: (mail, id) =>
    join(`Content-Type: multipart/mixed; boundary=${id}\r\n\r\n--${id}\r\n`, mail, `\r\n--${id}--\r\n`),
};

/** `mail` inside these nestings, the innermost first. */
export const nested = (mail, names) =>
  names.reduce((inner, name, level) => NESTINGS[name](inner, `n${level}x`), bytesOf(mail));
