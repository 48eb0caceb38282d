import type { Defect } from '../../mime/defects.js';
import { MimeError, printable } from '../../mime/errors.js';
import { type Command, readArguments, UsageError } from '../command.js';
import { convertMessage, messagesOf } from '../converting.js';
import { checkParts } from '../damage.js';
import { explain } from '../explain.js';
import { type Input, INPUT_FLAGS, INPUT_HELP, openInput } from '../input.js';
import { LineIndex } from '../line-index.js';
import type { Terminal } from '../terminal.js';
import { openView, viewOfMessage } from '../view/open.js';
import { partNumber, type PartView, type View } from '../view/part-view.js';

export const lint: Command = {
  synopsis: '[FILE...]',
  summary: 'List the defects with line and offset; exit with 1 if there are any',
  details: INPUT_HELP,

  async run(args, terminal) {
    const { values, positionals } = readArguments(args, INPUT_FLAGS);
    let exitCode = 0;
    for (const file of positionals.length > 0 ? positionals : [undefined]) {
      const label = file === undefined || file === '-' ? '(stdin)' : file;
      try {
        const input = await openInput(file, values, terminal);
        const found =
          input.format === 'mailbox'
            ? reportMailbox(label, input, terminal)
            : reportFile(label, input, terminal);
        if (await found) exitCode = 1;
      } catch (error) {
        // One bad file is no reason to leave the others unchecked.
        if (error instanceof UsageError) throw error;
        terminal.tell(`mimetree: ${explain(error)}`);
        exitCode = 1;
      }
    }
    return exitCode;
  },
};

type Finding = Pick<Defect, 'offset' | 'path' | 'message'> & { code: string };

/** What is checked: a file, or a message of a mailbox that starts after `linesBefore` lines of its file. */
interface Subject {
  readonly label: string;
  readonly view: View;
  /** Filled by the view. */
  readonly lines: LineIndex;
  readonly number?: number;
  readonly linesBefore?: number;
}

async function reportFile(label: string, input: Input, terminal: Terminal): Promise<boolean> {
  const lines = new LineIndex();
  return report({ label, view: await openView(input, lines), lines }, terminal);
}

/** Each message is read on its own, so one that is refused does not keep the others from being checked. */
async function reportMailbox(label: string, input: Input, terminal: Terminal): Promise<boolean> {
  const fileLines = new LineIndex();
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of input.source) {
      fileLines.add(chunk);
      yield chunk;
    }
  }
  let [number, found] = [0, false];
  for await (const message of messagesOf({ ...input, source: counted() })) {
    const linesBefore = fileLines.lineAt(message.offset);
    fileLines.forget(message.offset);
    const lines = new LineIndex();
    const view = await viewOfMessage(await convertMessage(message, input), input.options, lines);
    if (await report({ label, view, lines, number: ++number, linesBefore }, terminal)) found = true;
  }
  return found;
}

/** Prints what is wrong with one subject, and says whether anything is. */
async function report(
  { label, view, lines, number, linesBefore = 0 }: Subject,
  terminal: Terminal,
): Promise<boolean> {
  const findings = await findingsIn(view, number === undefined);
  const within = number === undefined ? '' : `message ${number}, `;
  for (const { code, offset, path, message } of findings.sort((a, b) => a.offset - b.offset)) {
    const place = terminal.paint('bold', `${label}:${linesBefore + lines.lineAt(offset)}:`);
    const detail = printable(`${message} (${within}part ${partNumber(path)}, offset ${offset})`);
    await terminal.write(`${place} ${terminal.paint('yellow', code)}: ${detail}\n`);
  }
  return findings.length > 0;
}

/** The defects, and the error that ends the reading if there is one. */
async function findingsIn(view: View, isWholeFile: boolean): Promise<Finding[]> {
  const findings: Finding[] = [];
  let root: PartView | undefined;
  try {
    for await (root of view) for await (const { defects } of checkParts(root)) findings.push(...defects);
  } catch (error) {
    if (!(error instanceof MimeError)) throw error;
    const { code, offset = 0, path = [] } = error;
    // The parts that were still open have not told of their defects.
    findings.push(...(root?.takeDefects() ?? []), { code, offset, path, message: explain(error) });
  }
  if (!isWholeFile || !root || !isBodyAlone(root)) return findings;
  return findings.filter(({ code, path }) => code !== 'missing-headers' || path.length > 0);
}

/** A body that starts at its first delimiter, as `pack --body` writes it, has its headers elsewhere. */
function isBodyAlone({ kind, head }: PartView): boolean {
  return kind === 'multipart' && head.wasMessage && head.headers.fields.length === 0;
}
