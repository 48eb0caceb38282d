/** Small builders of raw messages, so that no input comes from the writer under test. */
export const leaf = (type: string, content: string, ...fields: string[]) =>
  [`Content-Type: ${type}`, ...fields, '', content].join('\r\n');

let boundaries = 0;

export function container(subtype: string, ...children: string[]) {
  const boundary = `edge${++boundaries}.`;
  const body = children.map((child) => `--${boundary}\r\n${child}\r\n`).join('');
  return leaf(`multipart/${subtype}; boundary="${boundary}"`, `${body}--${boundary}--`);
}
