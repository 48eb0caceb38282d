import { concat } from '../mime/bytes/bytes.js';
import type { Defect } from '../mime/defects.js';
import { isCompressed } from '../mime/model/part-base.js';
import type { Terminal } from './terminal.js';
import { type PartView, type Visit, walk } from './view/part-view.js';

/** Text is decoded in one piece, so a longer one is not checked against its charset. */
export const LONGEST_TEXT = 8 * 1024 * 1024;

/** A visit with what is known only when a part closes. */
export interface CheckedVisit extends Visit {
  /** Of a leaf's decoded content. */
  readonly size: number | undefined;
  /** The part's own, without those of its children. */
  readonly defects: readonly Defect[];
}

/** Like `walk`, but reads every leaf, since the damage in content shows only then. */
export async function* checkParts(root: PartView): AsyncGenerator<CheckedVisit> {
  for await (const { part, closes } of walk(root)) {
    const size = closes && part.kind === 'leaf' ? await checkContent(part) : undefined;
    yield { part, closes, size, defects: closes ? part.takeDefects() : [] };
  }
}

/** Reads a leaf, and decodes it if it is text. Gives its size. */
async function checkContent(leaf: PartView): Promise<number> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const isChecked = (): boolean => size <= LONGEST_TEXT && isText(leaf);
  for await (const chunk of leaf.content()) {
    size += chunk.length;
    if (isChecked()) chunks.push(chunk);
  }
  const bytes = concat(chunks);
  if (isChecked() && !isCompressed(leaf.head, bytes)) leaf.decode(bytes);
  return size;
}

/** A text file that is attached with no label makes no claim about its charset. */
function isText({ head: { description, label } }: PartView): boolean {
  const isLabelledOrInline = label !== undefined || description.filename === undefined;
  return description.mediaType.startsWith('text/') && isLabelledOrInline;
}

/** For the commands whose output has no place for defects. */
export function mentionDefects(defects: Iterable<Defect>, terminal: Terminal, subject = 'the input'): void {
  const codes = codesOf(defects);
  if (codes !== '') terminal.tell(`mimetree: warning: ${subject} has defects (${codes}); see mimetree lint.`);
}

export function codesOf(defects: Iterable<Defect>): string {
  return [...new Set(Array.from(defects, ({ code }) => code))].join(', ');
}
