/** The library's messages end in advice for a programmer. This is what the user of the page can do instead. */
const ADVICE = [
  [
    /(?:limits\.\w+|maxBytes) \((\d+)\)/,
    (_, limit) => `this page's limit of ${Number(limit).toLocaleString('en')}`,
  ],
  [/ Raise the limit.*/, ''],
  [/For a bare body, give its contentType\./, 'If it is a bare body, type its Content-Type above.'],
  [/Send the Content-Type that belongs to this body\./, 'Correct the Content-Type above, or clear it.'],
  [/Pass it to decompress.*/, 'Decompress it, and open the result.'],
  [/; (?:split it with readMbox|open it with toMime)\./, '.'],
  [/^The part is not a valid HTTP message/, 'The HTTP message is damaged'],
];

/** An error or a defect, in words for the user of the page. */
export function explain({ code, message }) {
  if (code === 'unsupported-charset') return `${message} Correct the fallback charset above, or clear it.`;
  return ADVICE.reduce((text, [advice, instead]) => text.replace(advice, instead), message);
}
