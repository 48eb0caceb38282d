import { readAddresses } from '../../mail/fields/addresses.js';
import { parseDate } from '../../mail/fields/dates.js';
import { oneLine } from '../../mail/fields/one-line.js';
import { printable } from '../../mime/errors.js';
import type { Head } from '../../mime/model/head.js';
import { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import { type Command, readArguments } from '../command.js';
import { type CheckedVisit, checkParts } from '../damage.js';
import { INPUT_FLAGS, INPUT_HELP, openInput } from '../input.js';
import { printableLines, type Terminal } from '../terminal.js';
import { openView } from '../view/open.js';
import { partNumber, type PartView } from '../view/part-view.js';

export const tree: Command = {
  synopsis: '[FILE]',
  summary: 'Show the parts, with their types, filenames, sizes and defects',
  details: `  --json               print the tree as JSON, with each message's subject, sender and date\n${INPUT_HELP}`,

  async run(args, terminal) {
    const { values, positionals } = readArguments(args, { ...INPUT_FLAGS, json: { type: 'boolean' } }, 1);
    const input = await openInput(positionals[0], values, terminal);
    for await (const root of await openView(input)) {
      const visits = checkParts(root);
      await terminal.pour(values.json ? asJson(visits) : asLines(visits, terminal));
    }
    return 0;
  },
};

async function* asLines(visits: AsyncIterable<CheckedVisit>, terminal: Terminal): AsyncGenerator<string> {
  for await (const { part, closes, size, defects } of visits) {
    const indent = '  '.repeat(part.path.length);
    // A container comes before its children, but a leaf must wait for its size.
    if (closes === (part.kind === 'leaf')) yield `${indent}${describe(part, size, terminal)}\n`;
    for (const { code, path, offset, message } of defects) {
      const defect = `! ${code} in part ${partNumber(path)} at offset ${offset}: ${message}`;
      yield `${indent}  ${terminal.paint('yellow', defect)}\n`;
    }
  }
}

function describe({ head, path }: PartView, size: number | undefined, terminal: Terminal): string {
  const { mediaType, filename, contentId, transferEncoding } = head.description;
  const facts = Object.entries({ name: head.name, id: contentId, charset: head.label })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => printable(`${key}=${JSON.stringify(value)}`));
  const encoding = transferEncoding === '7bit' ? '' : `, ${transferEncoding}`;
  return [
    terminal.paint('dim', partNumber(path)),
    terminal.paint('cyan', mediaType),
    ...(filename === undefined ? [] : [terminal.paint('bold', JSON.stringify(filename))]),
    ...facts,
    ...(size === undefined
      ? []
      : [terminal.paint('dim', `(${size} byte${size === 1 ? '' : 's'}${encoding})`)]),
  ].join(' ');
}

/** Printed at the end, so that the output is valid JSON or nothing. */
async function* asJson(visits: AsyncIterable<CheckedVisit>): AsyncGenerator<string> {
  const open: { kind: PartView['kind']; children: object[]; textLabel?: string | undefined }[] = [];
  for await (const { part, closes, size, defects } of visits) {
    const { kind, head, path } = part;
    if (!closes) {
      open.push({ kind, children: [] });
      continue;
    }
    const [own, parent] = [open.pop(), open.at(-1)];
    const { mediaType, disposition, filename, contentId, transferEncoding } = head.description;
    const { name, label: charset } = head;
    const children = kind === 'leaf' ? undefined : own?.children;
    const textLabel = mediaType.startsWith('text/') ? charset : own?.textLabel;
    if (parent?.kind === 'multipart') parent.textLabel ??= textLabel;
    const mail = parent?.kind === 'multipart' ? undefined : mailFacts(head, textLabel);
    const facts = { mediaType, disposition, name, filename, contentId, charset, transferEncoding, size };
    const node = { part: partNumber(path), path, kind, ...mail, ...facts, defects, children };
    if (parent) parent.children.push(node);
    else yield `${printableLines(JSON.stringify(node, undefined, 2))}\n`;
  }
}

/** Of the top part of a message, as `parseMail` gives them. Raw header bytes are in the charset of its first text. */
function mailFacts(head: Head, textLabel: string | undefined): object {
  if (textLabel !== undefined && head instanceof ParsedHead && head.hasOwnDefect('non-utf-8-header'))
    head.readHeadersIn(textLabel);
  const { headers } = head;
  const subject = headers.getDecoded('subject');
  return {
    subject: subject && oneLine(subject),
    from: headers.has('from') ? readAddresses(headers, 'from') : undefined,
    date: parseDate(headers.get('date') ?? ''),
  };
}
