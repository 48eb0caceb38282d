import { printable } from '../../mime/errors.js';
import { Entity } from '../../mime/model/entity.js';
import type { StreamedPart } from '../../mime/model/part.js';
import { saverInto } from '../../node/extract.js';
import type { Chunks } from '../converting.js';
import { mentionDefects } from '../damage.js';
import { openView } from '../view/open.js';
import { type PartView, walk } from '../view/part-view.js';
import { savingCommand } from './saving.js';

export const extract = savingCommand(
  'Save every part as a file, and print the paths',
  async (input, { folder }, terminal) => {
    const save = saverInto(folder);
    for await (const root of await openView(input)) {
      for await (const { part, closes } of walk(root)) {
        if (closes) continue;
        const content = part.kind === 'leaf' ? part.content() : await part.unsplitBody?.();
        if (content) await terminal.write(`${printable((await save(asLeaf(part, content))).path)}\n`);
      }
      mentionDefects(root, terminal);
    }
  },
);

function asLeaf({ head, path }: PartView, chunks: Chunks): StreamedPart {
  async function* open(): AsyncGenerator<Uint8Array> {
    yield* chunks;
  }
  const content = { size: undefined, replayable: false, chunks: undefined, open };
  return Object.assign(new Entity('leaf', head, { content, encoding: 'binary' }), { path, parents: [] });
}
