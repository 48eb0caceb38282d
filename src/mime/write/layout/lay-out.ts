// Turns a fitted value into pieces. It asks no dialect, examines no content, and reads no stream.
import type { ByteSource } from '../../bytes/byte-source.js';
import { NO_BYTES } from '../../bytes/bytes.js';
import { releaseTree } from '../../model/release-tree.js';
import { TextSource } from '../../model/text-source.js';
import { Base64Encoder, base64Size } from '../../transfer/base64-encoder.js';
import { QuotedPrintableEncoder } from '../../transfer/quoted-printable-encoder.js';
import { PiecesSource } from '../emit/piece-reader.js';
import type { AsyncChildrenPiece, Piece } from '../emit/pieces.js';
import type { FittedBytes, FittedContent, FittedMultipart, FittedSeparator, LateParts } from './fitted.js';
import { guardsFor } from '../../transfer/guards.js';
import { endingOf, PieceList } from './piece-list.js';

export function layOut(content: FittedContent): readonly Piece[] {
  const list = new PieceList();
  addContent(list, content);
  return list.pieces;
}

/** Fitted content as plain bytes, for a container that is encoded as a whole or goes as a file. */
export function bytesOf(content: FittedContent): ByteSource {
  return new PiecesSource(layOut(content));
}

function addContent(list: PieceList, content: FittedContent): void {
  if (content.kind === 'bytes') {
    list.add(pieceOf(content), content.mayEndInCr ? 'cr' : 'content');
  } else if (content.kind === 'entity') {
    list.addHeader(content.header, content.isKept);
    addContent(list, content.content);
  } else {
    addMultipart(list, content);
  }
}

function addMultipart(list: PieceList, { parts, closing, late, epilogue }: FittedMultipart): void {
  for (const { lead, entity } of parts) {
    addSeparator(list, lead);
    addContent(list, entity);
  }
  addSeparator(list, closing);
  if (late) list.add(latePiece(late));
  if (typeof epilogue === 'string') list.add(epilogue, endingOf(epilogue, 'content'));
  else addContent(list, epilogue);
}

function addSeparator(list: PieceList, separator: FittedSeparator): void {
  if (separator.text) addContent(list, separator.text);
  list.addDelimiter(separator);
}

function latePiece(late: LateParts): AsyncChildrenPiece {
  return {
    ...late.children,
    piecesOf(child) {
      const list = new PieceList();
      list.add(late.after.lineEnd);
      addContent(list, late.fit(child));
      list.addDelimiter(late.after);
      return list.pieces;
    },
    discard: releaseTree,
  };
}

function pieceOf({ source, encoding, checks, lineEnd }: FittedBytes): Piece {
  if (!encoding && !checks) {
    const text = source instanceof TextSource ? source.asciiText : undefined;
    if (text !== undefined) return text;
    const { chunks } = source;
    if (chunks && chunks.length <= 1) return chunks[0] ?? NO_BYTES;
  }
  const guards = checks ? guardsFor(checks, lineEnd) : [];
  const { size } = source;
  if (!encoding) return { source, codecs: guards, size };
  const Encoder = encoding === 'base64' ? Base64Encoder : QuotedPrintableEncoder;
  const encodedSize = encoding === 'base64' && size !== undefined ? base64Size(size, lineEnd) : undefined;
  return { source, codecs: [() => new Encoder(lineEnd), ...guards], size: encodedSize };
}
