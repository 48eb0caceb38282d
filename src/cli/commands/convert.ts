import { basename } from 'node:path';
import { part } from '../../mime/build/part.js';
import { printable } from '../../mime/errors.js';
import { saverInto } from '../../node/extract.js';
import { type Command, readArguments } from '../command.js';
import { bytesOf, convertFile, type Message } from '../converting.js';
import { codesOf } from '../damage.js';
import type { Terminal } from '../terminal.js';
import { type Job, saveEach, saveMessages, SAVING_FLAGS, SAVING_HELP } from './saving.js';

export const convert: Command = {
  synopsis: '[FILE] [FOLDER]',
  summary: 'Save a .msg, a winmail.dat, an .emlx or a mailbox as .eml files',
  details: SAVING_HELP,

  run: (args, terminal) =>
    saveEach(readArguments(args, SAVING_FLAGS), terminal, (job) => convertInput(job, terminal)),
};

async function convertInput(job: Job, terminal: Terminal): Promise<void> {
  const { input, folder, stem, label } = job;
  const save = saverInto(folder);
  let hasCollided = false;

  async function saveMessage(message: Message, name: string): Promise<void> {
    const eml = part(() => bytesOf(message), { filename: `${name}.eml` });
    const { path } = await save(Object.assign(eml, { path: [], parents: [] }));
    await terminal.write(`${printable(path)}\n`);
    // Among several inputs, the path alone does not tell whose file got a number. Once is enough for a mailbox.
    if (label !== undefined && !hasCollided && basename(path) !== eml.safeFilename) {
      terminal.tell(`mimetree: warning: ${name}.eml is taken, so ${label} goes to ${path}.`);
      hasCollided = true;
    }
    const codes = codesOf(message.defects);
    if (codes !== '') terminal.tell(`mimetree: warning: ${path} was converted with defects (${codes}).`);
  }

  if (input.hasFromLine) await saveMessages(job, saveMessage);
  else await saveMessage(await convertFile(input.source, input.options), stem);
}
