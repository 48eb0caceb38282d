// Finds the charsets that mimetree gives to this runtime's TextDecoder. Prints, for each, how many sequences that decoder
// accepts, and those of them that mimetree's own tables read otherwise.
import { parseSync } from 'mimetree';

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const BYTES = range(0, 255);
const DIGITS = range(0x30, 0x39);
const LEADS = range(0x81, 0xfe);

const LABELS = [
  ...range(1, 16).map((part) => `iso-8859-${part}`),
  ...[874, ...range(1250, 1258)].map((page) => `windows-${page}`),
  ...'ibm866 koi8-r koi8-u macintosh x-mac-cyrillic gbk gb18030 big5 euc-jp shift_jis euc-kr'.split(' '),
];

/** Every way to take one byte of each list. */
function* product(first, ...rest) {
  const tails = rest.length > 0 ? [...product(...rest)] : [[]];
  for (const byte of first) for (const tail of tails) yield [byte, ...tail];
}

function* sequencesOf(label) {
  yield* product(BYTES);
  if (!label.startsWith('gb')) return;
  yield* product(range(0x80, 0xff), BYTES);
  yield* product([0x81, 0x90], [0x30], BYTES, BYTES);
  // GBK has the same decoder and the same tables.
  if (label === 'gb18030') yield* product(LEADS, DIGITS, LEADS, DIGITS);
}

/** After a letter, since `text()` drops U+FEFF at the start. */
function read(label, bytes) {
  const root = parseSync(Uint8Array.from([0x61, ...bytes]), { contentType: `text/plain; charset=${label}` });
  return root.textSync().slice(1);
}

// mimetree is refused each decoder that it asks for, so it falls back on its tables.
const Original = TextDecoder;
let asked;
globalThis.TextDecoder = function (...args) {
  asked = new Original(...args);
  throw new RangeError('Not here.');
};
Error.stackTraceLimit = 0;

function compare(label, decoder) {
  const result = { accepted: 0, differences: [] };
  for (const bytes of sequencesOf(label)) {
    let text;
    try {
      text = decoder.decode(Uint8Array.from(bytes));
    } catch {
      continue;
    }
    result.accepted++;
    if (text !== read(label, bytes) && result.differences.length < 10) result.differences.push(bytes);
  }
  return result;
}

const results = {};
for (const label of LABELS) {
  asked = undefined;
  read(label, [0xe0]);
  if (asked) results[label] = compare(label, asked);
}
console.log(JSON.stringify(results));
