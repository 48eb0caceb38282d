/** Every repair that reading can make, and what it says. `docs/codes.md` lists the same codes. */
export const DEFECT_MESSAGES = {
  'utf-16-input': 'The input is UTF-16; it is read as UTF-8.',
  'cr-line-ends': 'Lines end in a lone CR, or in CR CR LF; they are read as CRLF.',
  'replaced-bytes':
    'The body was handed over as text, and a U+FFFD in it may stand for bytes that were lost.',
  'byte-order-mark': 'A byte order mark comes first.',
  'leading-blank-lines': 'Blank lines come before the headers.',
  'mbox-line': 'An mbox "From " line comes before the headers.',
  'more-messages': 'The input is a mailbox of several messages; split it with readMbox.',
  'emlx-framing': 'The input is an Apple Mail .emlx file; open it with toMime.',
  'http-start-line': 'An HTTP start line comes before the headers.',
  'missing-headers': 'The message has no headers.',
  'invalid-header-line': 'A line among the headers is no field; it is skipped.',
  'invalid-field-name': 'A field name is not ASCII, or has blanks before its colon.',
  'missing-blank-line': 'No blank line separates the headers from the body.',
  'repeated-field': 'A field is repeated; the first counts.',
  'non-utf-8-header': 'A header holds 8-bit bytes that are not UTF-8.',
  'invalid-media-type': 'The media type is invalid; it is read as text/plain.',
  'invalid-parameter': 'A parameter has broken punctuation.',
  'repeated-parameter': 'A parameter is repeated; the first counts.',
  'invalid-extended-parameter': 'An RFC 2231 parameter is malformed.',
  'invalid-encoded-word': 'An encoded word is malformed or out of place.',
  'missing-boundary': 'A multipart has no boundary parameter.',
  'boundary-with-hyphens': 'The boundary parameter includes the two hyphens of the delimiter.',
  'boundary-in-quotes': 'The boundary parameter is in single quotes.',
  'text-before-delimiter': 'Something stands before the first delimiter, on its line.',
  'mixed-line-ends': 'A delimiter line of a form has other line ends than the first.',
  'wrong-content-length': 'A part is not as long as its Content-Length says.',
  'boundary-not-found': 'The boundary never opens a part.',
  'missing-close-delimiter': 'A multipart has no closing delimiter.',
  'repeated-delimiter': 'Two delimiters in a row make no part.',
  'stray-text': 'Text between the end of a part and the next delimiter belongs to no part.',
  'misspelt-transfer-encoding': 'The name of the transfer encoding is misspelt.',
  'unknown-transfer-encoding': 'The transfer encoding is unknown; the bytes pass through.',
  'encoded-multipart': 'A multipart names a transfer encoding; it is ignored.',
  'encoded-message': 'An embedded message is transfer-encoded.',
  'base64-invalid-character': 'A character is not base64; it is skipped.',
  'base64-invalid-padding': 'The base64 padding is missing or misplaced.',
  'base64-after-padding': 'More base64 follows the padding; it is decoded too.',
  'base64-trailing-text': 'Text follows the base64 padding; it is dropped.',
  'quoted-printable-invalid-escape': 'An "=" starts no escape; it stays.',
  'invalid-uuencode': 'The uuencoded content lacks its begin or end line.',
  'unknown-charset': 'The charset is unknown; the text is decoded as if unlabelled.',
  'invalid-text': 'The bytes do not fit the charset.',
  'signature-not-verified': 'The content was taken out of its signature, which was not verified.',
  'not-converted': 'Something could not be converted to MIME; it is kept as it was.',
  'damaged-container': 'The file is damaged; what could be read of it is converted.',
  'too-many-defects': 'There are more defects than are listed.',
} as const;

/** A kind of damage that reading repairs. */
export type DefectCode = keyof typeof DEFECT_MESSAGES;

/** One repair that was made while reading. */
export interface Defect {
  code: DefectCode;
  message: string;
  /** In bytes from the start of the input. */
  offset: number;
  /** The child indexes that lead from the root to the damaged entity. */
  path: readonly number[];
}

/** Takes note of a repair. `at` counts from the start of whatever the caller is reading. */
export type ReportDefect = (code: DefectCode, at?: number) => void;

export const ignoreDefects: ReportDefect = () => undefined;
