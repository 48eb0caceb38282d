import { concat } from '../../mime/bytes/bytes.js';
import { quote } from '../../mime/errors.js';
import { type Command, readArguments, UsageError } from '../command.js';
import { LONGEST_TEXT, mentionDefects } from '../damage.js';
import { INPUT_FLAGS, INPUT_HELP, openInput } from '../input.js';
import { printableLines } from '../terminal.js';
import { openView } from '../view/open.js';
import { partNumber, type PartView, walk } from '../view/part-view.js';

export const cat: Command = {
  synopsis: '[FILE] PART',
  summary: "Write one part's decoded content to standard output",
  details: `  --name               take PART for a name, even if it looks like a number
${INPUT_HELP}
PART is a number from "mimetree tree" (2.1), a filename, a field name or a content id.`,

  async run(args, terminal) {
    const { values, positionals } = readArguments(args, { ...INPUT_FLAGS, name: { type: 'boolean' } }, 2);
    const wanted = positionals.pop();
    if (wanted === undefined || (positionals.length === 0 && terminal.host.stdin.isTTY)) {
      throw new UsageError('Name a file, and a part of it.');
    }
    const matches = !values.name && /^\d+(?:\.\d+)*$/.test(wanted) ? hasNumber : hasName;
    const view = await openView(await openInput(positionals[0], values, terminal));
    for await (const root of view) {
      for await (const { part, closes } of walk(root)) {
        if (closes || !matches(part, wanted)) continue;
        await terminal.pour(terminal.host.stdout.isTTY ? asText(part) : part.content());
        mentionDefects(root.takeDefects(), terminal);
        return 0;
      }
    }
    throw new Error(`There is no part ${quote(wanted)}. "mimetree tree" lists the parts.`);
  },
};

function hasNumber({ path }: PartView, number: string): boolean {
  return partNumber(path) === number;
}

/** A keyboard may compose `ü` in another way than the sender's file system did. */
function hasName({ kind, head }: PartView, wanted: string): boolean {
  const { filename, contentId } = head.description;
  // A multipart within a form lends its name to the files in it, and it is those that are meant.
  const names = [filename, kind === 'multipart' ? undefined : head.name, contentId];
  return names.some((name) => name?.normalize() === wanted.normalize());
}

/** A terminal gets text in its own charset, and nothing that it would obey. */
async function* asText(part: PartView): AsyncGenerator<string> {
  const refusal = (why: string): Error =>
    new Error(`${titleOf(part)} is ${why}. Redirect the output to a file.`);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of part.content()) {
    if ((size += chunk.length) > LONGEST_TEXT) throw refusal('too large for a terminal');
    chunks.push(chunk);
  }
  const text = part.decode(concat(chunks));
  if (text.includes('\0')) throw refusal('not text');
  yield printableLines(text.endsWith('\n') ? text : `${text}\n`);
}

function titleOf({ head, path }: PartView): string {
  const name = head.description.filename ?? head.name;
  const place = path.length === 0 ? 'The body' : `Part ${partNumber(path)}`;
  return name ? `${place} (${quote(name)})` : place;
}
