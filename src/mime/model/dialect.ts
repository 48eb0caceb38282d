/**
 * The rules in which mail, an HTTP body and a form differ. The reader and the writer ask these, and never ask
 * where they are. There is one object for each dialect, so two of them are compared with `===`.
 */
export interface Dialect {
  /** Whether header lines are folded, and may be no longer than a line of mail. */
  readonly foldsHeaders: boolean;
  /** Whether content must suit a mail server: a transfer encoding where it needs one, and CRLF in text. */
  readonly needsMailSafeContent: boolean;
  /** Whether receivers undo a Content-Transfer-Encoding. RFC 7578 §4.7 and RFC 9112 §B.5 say where they do not. */
  readonly hasTransferEncodings: boolean;
  /** Whether header bytes that were read elsewhere must be made ASCII. */
  readonly needsAsciiHeaders: boolean;
  /** Whether the headers are those of an HTTP request or response, where a field can steer the exchange. */
  readonly isBesideBody: boolean;
  /** How a filename that is not ASCII is written, unless the caller chooses. */
  readonly filenameEncoding: 'utf8' | 'rfc2231' | 'both';
  /** Whether `name` and `filename` have the HTML standard's escapes: `%22`, `%0D` and `%0A`. */
  readonly escapesNames: boolean;
  /**
   * Whether a part without a filename is a field, which a `_charset_` field may label. A part with one is
   * then a file: the sender's own bytes, whatever its type says.
   */
  readonly hasFields: boolean;
  /** Whether each part has the disposition `form-data` and a name (RFC 7578 §4.2). */
  readonly requiresName: boolean;
  /** Whether the first delimiter's line end holds for the whole body, so that a file's last CR is content. */
  readonly fixesLineEnd: boolean;
  /** Whether a CR before a delimiter is content, while all delimiter lines end in LF alone. */
  readonly keepsLastCr: boolean;
  /** Whether a part that has a filename is a leaf, whatever its type: an upload is the sender's own bytes. */
  readonly keepsFilesWhole: boolean;
  /** Whether a part may be a file as a server stores it: compressed, or of a multipart type with no boundary. */
  readonly hasStoredFiles: boolean;
  /** Whether an embedded message is read as a tree. */
  readonly opensMessages: boolean;
  /** Whether the parts of a nested multipart take its name (RFC 2388 §4.2). */
  readonly inheritsName: boolean;
  /** Whether a JSON part of a bare body ends as soon as a line starts with the delimiter. */
  readonly endsJsonEarly: boolean;
  /** The default limit on one header block, where it is not the general one. */
  readonly maxHeaderBytes: number | undefined;
}

/** A whole message, and its parts. */
export const MAIL: Dialect = {
  foldsHeaders: true,
  needsMailSafeContent: true,
  hasTransferEncodings: true,
  needsAsciiHeaders: true,
  isBesideBody: false,
  filenameEncoding: 'both',
  escapesNames: false,
  hasFields: false,
  requiresName: false,
  fixesLineEnd: false,
  keepsLastCr: false,
  keepsFilesWhole: false,
  hasStoredFiles: false,
  opensMessages: true,
  inheritsName: false,
  endsJsonEarly: true,
  maxHeaderBytes: undefined,
};

/** A body whose headers travel beside it as it is read, and its parts. */
export const HTTP: Dialect = /* @__PURE__ */ varied(MAIL, {
  foldsHeaders: false,
  needsMailSafeContent: false,
  needsAsciiHeaders: false,
  // QUIRK: Orthanc drops a part whose Content-Type has the `name` that `both` adds.
  filenameEncoding: 'rfc2231',
  keepsLastCr: true,
  hasStoredFiles: true,
});

/** The root of such a body as it is written. */
export const HTTP_ROOT: Dialect = /* @__PURE__ */ varied(HTTP, {
  hasTransferEncodings: false,
  needsAsciiHeaders: true,
  isBesideBody: true,
});

/** The parts of another multipart that is in a form, or is read as one (RFC 2388 §4.2). */
const NESTED_FORM_RULES: Partial<Dialect> = {
  escapesNames: true,
  hasFields: true,
  keepsFilesWhole: true,
  opensMessages: false,
  inheritsName: true,
  endsJsonEarly: false,
  maxHeaderBytes: 16_384,
};
const FORM_RULES: Partial<Dialect> = { filenameEncoding: 'utf8', requiresName: true, fixesLineEnd: true };

const NESTED_FORM = /* @__PURE__ */ varied(HTTP, NESTED_FORM_RULES, { hasTransferEncodings: false });
const NESTED_FORM_IN_MAIL = /* @__PURE__ */ varied(MAIL, NESTED_FORM_RULES);
const FORM_IN_MAIL = /* @__PURE__ */ varied(NESTED_FORM_IN_MAIL, FORM_RULES);

/** The parts of multipart/form-data in an HTTP body. */
export const FORM: Dialect = /* @__PURE__ */ varied(NESTED_FORM, FORM_RULES);

function varied(base: Dialect, rules: Partial<Dialect>, more?: Partial<Dialect>): Dialect {
  return { ...base, ...rules, ...more };
}

/** The dialect of the parts of a multipart that is itself in `outer`. `isForm` makes a form of any subtype. */
export function dialectWithin(outer: Dialect, mediaType: string, isForm = false): Dialect {
  const inMail = outer.needsMailSafeContent;
  if (mediaType === 'multipart/form-data') return inMail ? FORM_IN_MAIL : FORM;
  if (isForm || outer.hasFields) return inMail ? NESTED_FORM_IN_MAIL : NESTED_FORM;
  return outer.isBesideBody ? HTTP : outer;
}

/** What a part of this multipart is taken for if it has no Content-Type (RFC 2046 §5.1.5). */
export function defaultTypeWithin(mediaType: string): string {
  return mediaType === 'multipart/digest' ? 'message/rfc822' : 'text/plain';
}
