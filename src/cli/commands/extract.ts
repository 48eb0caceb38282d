import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Defect, DefectCode } from '../../mime/defects.js';
import { printable } from '../../mime/errors.js';
import { Entity } from '../../mime/model/entity.js';
import type { StreamedPart } from '../../mime/model/part.js';
import { safeFilename } from '../../mime/model/filenames/safe-filename.js';
import { saverInto } from '../../node/extract.js';
import { FreeNames } from '../../node/free-names.js';
import { codeOf } from '../../node/paths.js';
import { type Command, readArguments } from '../command.js';
import type { Chunks } from '../converting.js';
import { mentionDefects } from '../damage.js';
import type { Terminal } from '../terminal.js';
import { viewOfEmbedded } from '../view/mailbox.js';
import { openView } from '../view/open.js';
import type { PartView, View } from '../view/part-view.js';
import { type Job, saveEach, saveMessages, SAVING_FLAGS, SAVING_HELP } from './saving.js';

const FLAGS = {
  ...SAVING_FLAGS,
  attachments: { type: 'boolean' },
  'per-message': { type: 'boolean' },
} as const;

export const extract: Command = {
  synopsis: '[FILE] [FOLDER]',
  summary: 'Save every part as a file, and print the paths',
  details: `  --attachments        leave the bodies out, and save an attached message as one file
  --per-message        give each message a folder of its own
${SAVING_HELP}`,

  run(args, terminal) {
    const line = readArguments(args, FLAGS);
    const { attachments = false, 'per-message': perMessage = false } = line.values;
    return saveEach(line, terminal, (job) => extractInput(job, { attachments, perMessage }, terminal));
  },
};

async function extractInput(
  job: Job,
  { attachments, perMessage }: { attachments: boolean; perMessage: boolean },
  terminal: Terminal,
): Promise<void> {
  const { input, folder, stem, label } = job;
  const saveTogether = saverInto(folder);
  /** One of each kind, so that memory stays flat through a mailbox. */
  const defects = new Map<DefectCode, Defect>();

  /** `depth` is that of the message's top part in the input. In a folder of its own, parts are numbered from there. */
  async function saveMessage(view: View, name: string, depth: number): Promise<void> {
    let save = perMessage ? undefined : saveTogether;
    for await (const root of view) {
      for await (const [part, content] of filesIn(root, attachments)) {
        save ??= saverInto(await newFolder(folder, name));
        const { path } = await save(asLeaf(part, content, perMessage ? depth : 0));
        await terminal.write(`${printable(path)}\n`);
      }
      for (const defect of root.takeDefects()) defects.set(defect.code, defect);
    }
  }

  if (input.format !== 'mailbox') await saveMessage(await openView(input), stem, 0);
  else
    await saveMessages(job, (message, name, index) =>
      saveMessage(viewOfEmbedded(message, [index], input.options), name, 2),
    );
  mentionDefects(defects.values(), terminal, label);
}

/** The parts that become files, each with its content. */
async function* filesIn(
  part: PartView,
  onlyAttachments: boolean,
  isAttached = false,
): AsyncGenerator<[PartView, Chunks]> {
  if (part.kind === 'leaf' || (part.kind === 'message' && isAttached && onlyAttachments)) {
    if (!onlyAttachments || !isBody(part)) yield [part, part.content()];
    return;
  }
  const unsplit = await part.unsplitBody?.();
  if (unsplit) yield [part, unsplit];
  for await (const child of part.children()) yield* filesIn(child, onlyAttachments, true);
}

/** Judged by its own headers, since a stream cannot look ahead. Text that has a filename is kept. */
function isBody({ head: { description } }: PartView): boolean {
  const { mediaType, filename, disposition = 'inline' } = description;
  return /^text\/(?:plain|html)$/.test(mediaType) && !filename && /^(?:inline|form-data)$/.test(disposition);
}

/** Makes a folder in `parent`. A name that is taken gets a number, so that two messages never share one. */
async function newFolder(parent: string, name: string): Promise<string> {
  await mkdir(parent, { recursive: true });
  const free = await new FreeNames().take(safeFilename(name) ?? 'message', async (candidate) => {
    try {
      await mkdir(join(parent, candidate));
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
  });
  return join(parent, free);
}

function asLeaf({ head, path }: PartView, chunks: Chunks, depth: number): StreamedPart {
  async function* open(): AsyncGenerator<Uint8Array> {
    yield* chunks;
  }
  const content = { size: undefined, replayable: false, chunks: undefined, open };
  const leaf = new Entity('leaf', head, { content, encoding: 'binary' });
  return Object.assign(leaf, { path: path.slice(depth), parents: [] });
}
