import { quote } from '../../errors.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ReadState } from '../read-state.js';
import type { OpenMultipart } from './boundaries.js';
import { codingOf, contentEncodedError } from './content-encoding.js';
import type { Preamble } from './preamble.js';

/** Records that a multipart has ended with no delimiter that opens a part. `isClosed` says that it had a closing one. */
export function reportPartless({ head, isBlank }: Preamble, isClosed: boolean, state: ReadState): void {
  // QUIRK: a browser sends a form that has no fields as a closing delimiter alone.
  if (isClosed && isBlank) return;
  const isCutOff = !isClosed && state.needsClosing(head);
  if (!state.rules.keepsPartlessMultiparts && !isCutOff) {
    const fault = isClosed ? 'has text, but no delimiter that opens a part' : 'whose boundary never occurs';
    const message = `${head.title} is a multipart ${isClosed ? 'that ' : ''}${fault}.`;
    throw head.error('boundary-not-found', message, head.bodyOffset);
  }
  head.report('boundary-not-found', head.bodyOffset);
  if (head.container) head.container.isUnsplit = !isBlank && !isCutOff;
}

/** Throws for a multipart body that ends without its closing delimiter, unless that is allowed. */
export function checkUnclosedBody(
  root: OpenMultipart,
  open: ParsedHead,
  state: ReadState,
  preamble: string,
  offset: number,
): void {
  const tolerated = state.options.allowTruncated === true || root.head.container?.isLive === true;
  if (!root.started) {
    // A body that is cut within its first delimiter has no other boundary.
    const cutEarly = [...root.spellings, ['--']].some(([delimiter]) =>
      `${delimiter}--`.startsWith(preamble.trim()),
    );
    const isCutHead = !root.head.isBareBody && preamble === '';
    if (!cutEarly || (preamble === '' && !tolerated && !isCutHead)) throw boundaryError(root.head, preamble);
  }
  if (!tolerated) throw truncated(open, offset, 'before its closing delimiter', state);
}

/** Throws for a urlencoded form whose own headers, first in the input, show that it was cut off. */
export function checkDeclaredEnd(root: ParsedHead, state: ReadState, offset: number): void {
  if (state.options.allowTruncated) return;
  if (!/\n\r?\n$/.test(root.block.slice(-3))) throw truncated(root, offset, 'within its headers', state);
  const length = codingOf(root) === undefined ? Number(root.headers.get('content-length')) : 0;
  if (offset - root.bodyOffset < length) throw truncated(root, offset, 'short of its Content-Length', state);
}

function truncated(head: ParsedHead, offset: number, where: string, { mustBeWhole }: ReadState): Error {
  const advice = mustBeWhole ? '' : '; set allowTruncated to take what there is';
  return head.error(
    'truncated',
    `The body ends after ${offset} bytes, ${where}. It was cut off${advice}.`,
    offset,
  );
}

/** Throws if a multipart has `size` bytes of text outside its parts, and that is too many. */
export function checkFramingSize(
  head: ParsedHead,
  size: number,
  preamble: Preamble | undefined,
  state: ReadState,
): void {
  const limit = state.framingLimit(head);
  if (size <= state.limits[limit]) return;
  // A body whose boundary is wrong is all preamble, and that is the fault to name.
  throw preamble && state.needsClosing(head) && /^--./m.test(preamble.sample)
    ? boundaryError(head, preamble.sample)
    : state.exceeded(limit, head, head.bodyOffset);
}

/** Shows the declared boundary beside the one that the body seems to use. */
function boundaryError(head: ParsedHead, preamble: string): Error {
  const used = /^--([!-~][ -~]*)/m.exec(preamble)?.[1];
  const coding = used === undefined && preamble !== '' ? codingOf(head) : undefined;
  if (coding !== undefined) return contentEncodedError(head, coding);
  const declared =
    head.container?.boundary === undefined
      ? 'No boundary is declared'
      : `The boundary ${quote(head.container.boundary)} never occurs`;
  const found =
    used === undefined
      ? preamble === ''
        ? 'is empty'
        : 'has no delimiter'
      : `seems to use ${quote(used.trimEnd())}`;
  return head.error(
    'boundary-not-found',
    `${declared}; the body ${found}. Send the Content-Type that belongs to this body.`,
    0,
  );
}
