export const FORM_TYPE = 'multipart/form-data; boundary=B';
export const CLOSE = '--B--\r\n';

/** Bytes from a string that has one in each character. */
export const latin1 = (text) => Buffer.from(text, 'latin1');

export const fieldHead = (name, ...lines) =>
  ['--B', `Content-Disposition: form-data; name="${name}"`, ...lines, '', ''].join('\r\n');

export const fileHead = (name, filename, ...lines) => fieldHead(`${name}"; filename="${filename}`, ...lines);

export const field = (name, value, ...lines) => `${fieldHead(name, ...lines)}${value}\r\n`;

export const file = (name, filename, content, ...lines) =>
  `${fileHead(name, filename, ...lines)}${content}\r\n`;

/** A bare body, as `parseForm` takes it and as `fetch` posts it. */
export const posted = (body, type = FORM_TYPE) => ({
  method: 'POST',
  headers: { 'content-type': type },
  body,
});

export const formOf = (...parts) => posted(latin1(parts.join('') + CLOSE));

export async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** `[name, text]` for each field, and `[name, filename, text]` for each file. */
export async function rowsOf(parts) {
  const rows: unknown[][] = [];
  for await (const part of parts) {
    rows.push([part.name, ...(part.filename === undefined ? [] : [part.filename]), await part.text()]);
  }
  return rows;
}

/** The web build reads legacy charsets, but cannot write them. */
export const isWeb = process.env.MIMETREE_PLATFORM === 'web';
