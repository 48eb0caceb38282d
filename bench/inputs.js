// Deterministic content for the workloads, and its wire forms, made without mimetree.
import { createCipheriv } from 'node:crypto';

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const BOUNDARY = process.env.BOUNDARY ?? '----WebKitFormBoundaryq8ZrT3vN0cLp5xKd';
export const CHUNK = Number(process.env.CHUNK ?? 64 * KiB);

/** Bytes as random as a compressed file's, the same on every run. */
export function noise(size, seed = 0) {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** Gives whole numbers below its argument. */
export function dice(seed) {
  const bytes = noise(4 * MiB, seed);
  let at = 0;
  return (sides) => bytes.readUInt32LE((at = (at + 4) % bytes.length)) % sides;
}

const WORDS = 'order parcel river window garden ticket yellow market signal bridge paper mountain'.split(' ');

export function sentence(roll, length) {
  return Array.from({ length }, () => WORDS[roll(WORDS.length)]).join(' ');
}

function repeatUntil(size, next) {
  const pieces = [];
  for (let length = 0; length < size; length += pieces.at(-1).length) pieces.push(next());
  return Buffer.from(pieces.join(''));
}

export function csv(size) {
  const roll = dice(1);
  const date = () => `20${10 + roll(16)}-${10 + roll(3)}-${10 + roll(19)}`;
  return repeatUntil(size, () => `${roll(1e7)},${date()},${sentence(roll, 4)},${roll(1e5) / 100}\r\n`);
}

export function html(size) {
  const roll = dice(2);
  return repeatUntil(
    size,
    () => `<p class="n${roll(9)}">${sentence(roll, 9)} für ${sentence(roll, 6)}</p>\r\n`,
  );
}

/** Empty lines, delimiters that stop short, and delimiters with one wrong byte. */
export function nearMisses(size) {
  const roll = dice(3);
  const delimiter = `\r\n--${BOUNDARY}`;
  const kinds = [
    () => '\r\n'.repeat(1 + roll(32)),
    (cut) => delimiter.slice(0, cut),
    (cut) => `${delimiter.slice(0, cut)}~${delimiter.slice(cut + 1)}`,
  ];
  return repeatUntil(size, () => kinds[roll(3)](2 + roll(delimiter.length - 2)));
}

export const base64 = (bytes) =>
  bytes
    .toString('base64')
    .match(/.{1,76}/g)
    .join('\r\n');

export function quotedPrintable(bytes) {
  const escape = (character) => `=${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const lines = bytes
    .toString('latin1')
    .replace(/[=\x80-\xff]/g, escape)
    .split('\r\n');
  return lines.map((line) => line.match(/(?:=..|[^=]){1,62}/g)?.join('=\r\n') ?? '').join('\r\n');
}

/** `parts` are pairs of a header block and a body. */
export function multipartBody(boundary, parts) {
  const pieces = parts.flatMap(([head, body]) => [`--${boundary}\r\n${head}\r\n\r\n`, body, '\r\n']);
  return Buffer.concat([...pieces, `--${boundary}--\r\n`].map((piece) => Buffer.from(piece)));
}

export function inChunks(bytes, size = CHUNK) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}
