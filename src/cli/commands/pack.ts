import { basename } from 'node:path';
import { multipart, related } from '../../mime/build/containers.js';
import type { PartOptions } from '../../mime/build/options.js';
import { part } from '../../mime/build/part.js';
import { quote } from '../../mime/errors.js';
import { FILENAME_ENCODINGS } from '../../mime/headers/filename-encoder.js';
import type { Entity } from '../../mime/model/entity.js';
import type { WriteOptions } from '../../mime/write/options.js';
import { serializeBody, serializeMessage } from '../../mime/write/serialize.js';
import { filePart } from '../../node/file-part.js';
import { type Command, readArguments, readCharset, readChoice, UsageError } from '../command.js';
import type { Terminal } from '../terminal.js';

const SUBTYPES = ['mixed', 'related', 'form-data'] as const;

const FLAGS = {
  type: { type: 'string' },
  'filename-encoding': { type: 'string' },
  'filename-charset': { type: 'string' },
  'content-type': { type: 'string' },
  charset: { type: 'string' },
  name: { type: 'string' },
  field: { type: 'string', multiple: true },
  boundary: { type: 'string' },
  body: { type: 'boolean' },
} as const;

export const pack: Command = {
  synopsis: 'FILE...',
  summary: 'Write files to standard output as one multipart',
  details: `  --type SUBTYPE           mixed (the default), related or form-data
  --filename-encoding HOW  ${FILENAME_ENCODINGS.join(', ')};
                           default both, with --body rfc2231, in a form utf8
  --filename-charset NAME  default UTF-8
  --content-type TYPE      of every file; default by its extension
  --charset NAME           the label for text files; they are not converted
  --name NAME              the files' field name; in a form the default is "file"
  --field NAME=VALUE       a text field, before the files; may be repeated
  --boundary TEXT          default a random one
  --body                   write the body alone, and its Content-Type to standard error

A FILE of - is standard input. In related, the first FILE is the root.`,

  async run(args, terminal) {
    const { values, positionals: files } = readArguments(args, FLAGS);
    const subtype = readChoice('type', values.type?.replace(/^multipart\//, ''), SUBTYPES) ?? 'mixed';
    const options: WriteOptions = {
      filenameEncoding: readChoice('filename-encoding', values['filename-encoding'], FILENAME_ENCODINGS),
      filenameCharset: readCharset(values['filename-charset']),
      onProgress: ({ bytes, total }) => terminal.showProgress(bytes, total),
    };
    const shared: PartOptions = {
      name: values.name ?? (subtype === 'form-data' ? 'file' : undefined),
      contentType: values['content-type'],
      charset: readCharset(values.charset),
    };

    if (subtype === 'related') requireDistinctNames(files);
    const parts = (values.field ?? []).map(fieldPart);
    for (const file of files) {
      parts.push(
        await packedFile(file, { ...shared, ...(subtype === 'related' && addressOf(file)) }, terminal),
      );
    }
    const [first, ...rest] = parts;
    if (!first) throw new UsageError('Name the files to pack.');

    const { boundary } = values;
    const root =
      subtype === 'related' ? related(first, rest, { boundary }) : multipart(subtype, parts, { boundary });
    // A form is for HTTP, where no transfer encoding is expected, so it is never written as mail.
    const isForHttp = values.body === true || subtype === 'form-data';
    const payload = (isForHttp ? serializeBody : serializeMessage)(root, options);
    const header = `Content-Type: ${payload.headers['content-type'] ?? ''}`;
    if (values.body) terminal.tell(header);
    else if (isForHttp) await terminal.write(`${header}\r\n\r\n`);
    await terminal.pour(payload);
    return 0;
  },
};

function fieldPart(field: string): Entity {
  const equals = field.indexOf('=');
  if (equals < 0) throw new UsageError(`--field takes NAME=VALUE, not ${quote(field)}.`);
  return part(field.slice(equals + 1), { name: field.slice(0, equals) });
}

async function packedFile(file: string, options: PartOptions, terminal: Terminal): Promise<Entity> {
  const packed =
    file === '-'
      ? part(terminal.host.stdin, { ...options, filename: 'stdin', charset: undefined })
      : await filePart(file, { ...options, charset: undefined });
  // Only now is it known whether the file is text.
  return options.charset !== undefined && packed.mediaType.startsWith('text/')
    ? part(packed, options)
    : packed;
}

/** Lets the root refer to a file as `logo.png` or as `cid:logo.png`. */
function addressOf(file: string): PartOptions {
  const address = encodeURIComponent(basename(file));
  return { contentId: address, headers: { 'Content-Location': address } };
}

function requireDistinctNames(files: readonly string[]): void {
  const names = files.map((file) => basename(file));
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated === undefined) return;
  throw new UsageError(`Two files are called ${quote(repeated)}, so the root could not refer to either.`);
}
