import { parse } from 'node:path';
import { part } from '../../mime/build/part.js';
import { printable } from '../../mime/errors.js';
import { saverInto } from '../../node/extract.js';
import { bytesOf, convertFile, convertMessage, type Message, messagesOf } from '../converting.js';
import type { Input } from '../input.js';
import { savingCommand } from './saving.js';

/** Enough for the names of a mailbox's messages to sort in their order. */
const DIGITS = 6;

export const convert = savingCommand(
  'Save a .msg, a winmail.dat, an .emlx or a mailbox as .eml files',
  async (input, { file = '-', folder }, terminal) => {
    const stem = file === '-' ? 'message' : parse(file).name;
    const save = saverInto(folder);
    for await (const [suffix, message] of convertAll(input)) {
      const eml = part(() => bytesOf(message), { filename: `${stem}${suffix}.eml` });
      const { path } = await save(Object.assign(eml, { path: [], parents: [] }));
      await terminal.write(`${printable(path)}\n`);
      const codes = [...new Set(message.defects.map(({ code }) => code))].join(', ');
      if (codes !== '') terminal.tell(`mimetree: warning: ${path} was converted with defects (${codes}).`);
    }
  },
);

/** Each message of the input, with what tells its name from the others. */
async function* convertAll(input: Input): AsyncGenerator<[suffix: string, message: Message]> {
  if (!input.hasFromLine) {
    yield ['', await convertFile(input.source, input.options)];
    return;
  }
  let number = 0;
  for await (const message of messagesOf(input))
    yield [`-${String(++number).padStart(DIGITS, '0')}`, await convertMessage(message, input)];
}
