import { binaryOf } from '../../bytes/bytes.js';
import { resolveCharset } from '../../charsets/charsets.js';
import type { DefectCode } from '../../defects.js';
import { trimBlanks } from '../../headers/fields.js';
import { codingsOf, compressionNamed } from '../../model/compression.js';
import { defaultTypeWithin, dialectWithin, MAIL } from '../../model/dialect.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import { LONGEST_LINE } from '../../transfer/codec.js';
import { needsDecoding } from '../../transfer/encodings.js';
import type { ChunkSink } from '../events.js';
import type { ReadState } from '../read-state.js';

/** Decides from its head whether an entity is a leaf, a multipart or a message. */
export function settleKind(head: ParsedHead, state: ReadState): void {
  const { mediaType } = head.description;
  if (mediaType.charCodeAt(0) !== 0x6d || isOpaque(head)) return;
  if (mediaType.startsWith('multipart/')) settleMultipart(head, state);
  else if (mediaType === 'message/rfc822' || mediaType === 'message/global') settleMessage(head, state);
}

/** Whether a part's bytes are not to be looked into, whatever its type. */
function isOpaque(head: ParsedHead): boolean {
  if (head.dialect.keepsFilesWhole) return head.description.filename !== undefined;
  // No client decompresses a single part of a body.
  const isPartOfBody = head.parent !== undefined && head.dialect.hasStoredFiles;
  return isPartOfBody && compressionNamed(codingsOf(head.contentEncoding).at(-1)) !== undefined;
}

function settleMultipart(head: ParsedHead, state: ReadState): void {
  const { mediaType, parameters, filename, transferEncoding } = head.description;
  // QUIRK: CouchDB serves a saved page under the type that a browser gave the file, which has no boundary.
  const isFile = filename !== undefined && !parameters.has('boundary');
  if (isFile && head.dialect.hasStoredFiles && state.rules.allowsMultipartFiles) return;
  if (state.options.multiparts === 'leaf' && isWithinMultipart(head)) {
    head.leaveUnopened();
  } else {
    const dialect = dialectWithin(head.dialect, mediaType, state.rules.readsMultipartsAsForms);
    const container = head.openContainer('multipart', dialect, defaultTypeWithin(mediaType));
    container.isLive =
      state.rules.allowsLiveBodies &&
      (mediaType === 'multipart/x-mixed-replace' || (state.options.live === true && !head.parent));
  }
  if (needsDecoding(transferEncoding)) head.reportHead('encoded-multipart');
}

function isWithinMultipart(head: ParsedHead): boolean {
  let above = head.parent;
  while (above?.kind === 'message') above = above.parent;
  return above !== undefined;
}

function settleMessage(head: ParsedHead, state: ReadState): void {
  if (!head.dialect.opensMessages || state.options.messages === 'leaf') return;
  head.openContainer('message', MAIL);
  const { mediaType, transferEncoding } = head.description;
  // RFC 2046 §5.2.1 forbids it; RFC 6532 §3.7 allows it for message/global.
  if (needsDecoding(transferEncoding) && mediaType === 'message/rfc822') head.reportHead('encoded-message');
}

/** The declared boundary, if a line could hold it. */
export function usableBoundary(head: ParsedHead): string | undefined {
  const declared = head.description.parameters.get('boundary') ?? '';
  // Blanks at its end cannot be told from padding.
  const boundary = declared.slice(0, trimBlanks(`-${declared}`).length - 1);
  return boundary !== '' && declared.length <= LONGEST_LINE ? boundary : undefined;
}

/** A delimiter, and the defect that it is for the body to use it. */
export type Spelling = readonly [delimiter: string, defect?: DefectCode];

/** The delimiter of a declared boundary, and then those that its sender may have meant. */
export function spellingsOf(boundary: string, state: ReadState): Spelling[] {
  const spellings: Spelling[] = [[`--${boundary}`]];
  if (!state.rules.repairsBoundaries) return spellings;
  // QUIRK: some DICOMweb servers put the parameter in single quotes.
  const unquoted = /^'(.+)'$/.exec(boundary)?.[1];
  if (unquoted !== undefined) spellings.push([`--${unquoted}`, 'boundary-in-quotes']);
  const bare = unquoted ?? boundary;
  // QUIRK: cameras put the delimiter's two hyphens in the parameter.
  if (bare.startsWith('--') && bare.length > 2) spellings.push([bare, 'boundary-with-hyphens']);
  return spellings;
}

/** RFC 7578 §4.6: reads a `_charset_` field, whose value labels the fields that have no label. */
export function formCharsetReader(head: ParsedHead): ChunkSink | undefined {
  const { parent } = head;
  if (!parent || head.description.name !== '_charset_' || !head.isField) return undefined;
  let label = '';
  return {
    write(chunk) {
      if (label.length < 64) label += binaryOf(chunk.subarray(0, 64 - label.length));
    },
    end() {
      if (resolveCharset(label) !== undefined) parent.container?.labelFields(label.trim().toLowerCase());
    },
  };
}
