import { concat } from '../mime/bytes/bytes.js';
import type { Defect } from '../mime/defects.js';
import type { ParsedHead } from '../mime/model/parsed/parsed-head.js';
import { isCompressed, textOf } from '../mime/model/part-base.js';
import type { Sighting } from './survey.js';
import type { Terminal } from './terminal.js';

/** Text is decoded in one piece, so a longer one is not checked against its charset. */
export const LONGEST_TEXT = 8 * 1024 * 1024;

/** Makes a function that is shown every sighting of a survey, and returns the defects that are new with it. */
export function defectFinder(): (sighting: Sighting) => Defect[] {
  const checkText = textChecker();
  const known = new WeakSet<Defect>();
  return (sighting) => {
    const { type, head } = sighting;
    if (isText(head)) checkText(sighting);
    if (type !== 'close') return [];
    // An entity also lists the defects of those below it, which have closed before it.
    const found = head.defects.filter((defect) => !known.has(defect));
    for (const defect of found) known.add(defect);
    return found;
  };
}

/** A text file that is attached with no label makes no claim about its charset. */
function isText({ kind, description, label }: ParsedHead): boolean {
  const isLabelledOrInline = label !== undefined || description.filename === undefined;
  return kind === 'leaf' && description.mediaType.startsWith('text/') && isLabelledOrInline;
}

/** A charset's defects are recorded only when the text is decoded. */
function textChecker(): (sighting: Sighting) => void {
  let chunks: Uint8Array[] = [];
  let size = 0;
  return ({ type, head, content }) => {
    size += content.length;
    if (size <= LONGEST_TEXT) chunks.push(content);
    if (type !== 'close') return;
    const bytes = concat(chunks);
    if (size <= LONGEST_TEXT && !isCompressed(head, bytes)) textOf(head, bytes, undefined);
    chunks = [];
    size = 0;
  };
}

/** For the commands whose output has no place for defects. */
export function mentionDefects(root: ParsedHead | undefined, terminal: Terminal): void {
  const codes = [...new Set(root?.defects.map(({ code }) => code))].join(', ');
  if (codes !== '') terminal.tell(`mimetree: warning: the input has defects (${codes}); see mimetree lint.`);
}
