// Every source, content and edit of a part that is moved. `crossing.test.ts` and the interop suite read this one table.
// The inputs are spelt out here, so that they owe nothing to the serializer.

const utf8 = (text) => Buffer.from(text).toString('latin1');
const bytesOf = (binary) => Buffer.from(binary, 'latin1');
const run = (length) => String.fromCharCode(...Array.from({ length }, (_, code) => code));
const block = (fields, body) => [...fields, '', body].join('\r\n');
const delimited = (boundary, parts) =>
  `${parts.map((one) => `--${boundary}\r\n${one}\r\n`).join('')}--${boundary}--\r\n`;
const hex = (mark) => (character) =>
  mark + character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0');

/** Receivers of forms give a container as text, so the bytes in one are valid UTF-8. */
const INNER = [
  { type: 'text/plain; charset=utf-8', filename: 'a.txt', bytes: utf8(`Grüße\n.${'x'.repeat(1200)}`) },
  { type: 'application/pdf', filename: 'März.pdf', bytes: run(128) },
];

export const CONTENTS = {
  binary: { type: 'application/pdf', filename: 'scan.pdf', bytes: `${run(256)}\r\n--x\r` },
  'legacy text': {
    type: 'text/csv; charset=koi8-r',
    filename: 'list.csv',
    bytes: '\xf0\xd2\xc9\n.\r\n',
    text: 'При\n.\r\n',
  },
  'a filename that is not ASCII': {
    type: 'image/png',
    filename: `Größe ${'报告'.repeat(20)}.png`,
    bytes: 'PNG',
  },
  'a nested multipart': { parts: INNER },
  'an embedded message': { message: INNER, filename: 'forwarded.eml' },
};

const extended = (filename) => `attachment; filename*=utf-8''${utf8(filename).replace(/[^\w.]/g, hex('%'))}`;

function inMail({ type, filename, bytes }) {
  const isText = type.startsWith('text/');
  const units = isText
    ? bytes.replace(/[^ -<>-~]/g, hex('=')).match(/(?:=..|.){1,25}/g)
    : btoa(bytes).match(/.{1,76}/g);
  const fields = [`Content-Type: ${type}`, `Content-Disposition: ${extended(filename)}`];
  const encoding = `Content-Transfer-Encoding: ${isText ? 'quoted-printable' : 'base64'}`;
  return block([...fields, encoding], units.join(isText ? '=\r\n' : '\r\n'));
}

const raw =
  (disposition) =>
  ({ type, filename, bytes }) =>
    block(
      [`Content-Disposition: ${disposition}; filename="${utf8(filename)}"`, `Content-Type: ${type}`],
      bytes,
    );

const mixed = (boundary, parts, ...fields) =>
  block([...fields, `Content-Type: multipart/mixed; boundary=${boundary}`], delimited(boundary, parts));

/** The content as one part, where `leaf` spells a part of this dialect and `inner` a part within that. */
function spelt({ parts, message, ...file }, leaf, inner = leaf, ...fields) {
  if (parts) return mixed('inner', parts.map(inner), ...fields);
  if (!message) return leaf(file);
  const bytes = mixed('letter', message.map(inMail), 'Subject: inner');
  return (leaf === inMail ? raw('attachment') : leaf)({ ...file, type: 'message/rfc822', bytes });
}

const INPUTS = {
  mail: (content) => [bytesOf(mixed('outer', [spelt(content, inMail)], 'Subject: outer')), {}],
  'an HTTP body': (content) => [
    bytesOf(delimited('outer', [spelt(content, raw('attachment'))])),
    { contentType: 'multipart/mixed; boundary=outer' },
  ],
  'a form': (content) => {
    const field = spelt(
      content,
      raw('form-data; name="old"'),
      raw('attachment'),
      'Content-Disposition: form-data; name="old"',
    );
    return [bytesOf(delimited('outer', [field])), { contentType: 'multipart/form-data; boundary=outer' }];
  },
};

async function* inChunks(bytes) {
  for (let at = 0; at < bytes.length; at += 101) yield bytes.subarray(at, at + 101);
}

/** `mime` has the exports of mimetree. Each source gives a content as a part. */
export function sources(mime) {
  const built = (open) =>
    function build({ parts, message, type, filename, bytes }) {
      if (parts) return mime.multipart('mixed', parts.map(build));
      if (message) return mime.embed(build({ parts: message }), { filename });
      return mime.part(open(bytesOf(bytes)), { contentType: type, filename });
    };
  const read = Object.entries(INPUTS).flatMap(([name, input]) => [
    [`${name}, parsed`, async (content) => (await mime.parse(...input(content))).children[0]],
    [
      `${name}, streamed`,
      async (content) => {
        const [bytes, options] = input(content);
        const parts = mime.streamParts(inChunks(bytes), { ...options, messages: 'leaf' });
        return content.parts ? mime.multipart('mixed', parts) : (await parts.next()).value;
      },
    ],
  ]);
  return {
    ...Object.fromEntries(read),
    built: built((bytes) => bytes),
    'built from streams': built(inChunks),
  };
}

/** Each gives the part to write. */
export function edits(mime) {
  const editing = (edit) => (part) => (edit(part.headers), part);
  return {
    'no edit': (part) => part,
    'a new header': editing((headers) => headers.set('Content-Description', 'geändert')),
    'no transfer encoding': editing((headers) => headers.delete('Content-Transfer-Encoding')),
    'part()': (part) => mime.part(part),
  };
}

/** Each gives a payload. A streamed part is no Entity, and becomes one as a child or through `part`. */
export function destinations(mime) {
  const root = (part) => (part.kind ? part : mime.part(part));
  return {
    'a message of its own': (part) => mime.serializeMessage(root(part)),
    'a part of a message': (part) => mime.serializeMessage(mime.multipart('mixed', [part])),
    'the root of an HTTP body': (part) => mime.serializeBody(root(part)),
    'a part of an HTTP body': (part) => mime.serializeBody(mime.multipart('mixed', [part])),
    'a form': (part) => mime.serializeBody(mime.form({ moved: part })),
  };
}

/** `move` gives the row's payload for a destination, and `files` are the filenames and bytes that must arrive. */
export function rows(mime) {
  return Object.entries(sources(mime)).flatMap(([source, open]) =>
    Object.entries(CONTENTS).flatMap(([kind, content]) =>
      Object.entries(edits(mime)).map(([edit, apply]) => ({
        title: `${kind} from ${source}, with ${edit}`,
        source,
        edit,
        content,
        files: (content.parts ?? content.message ?? [content]).map(({ filename, bytes }) => [
          filename,
          bytes,
        ]),
        move: async (destination) => destinations(mime)[destination](apply(await open(content))),
      })),
    ),
  );
}
