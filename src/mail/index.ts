export type { Address } from './addresses.js';
export { composeMail, type MailDraft } from './compose.js';
export type { Recipient } from './draft-fields.js';
export { type Mail, parseMail } from './parse.js';
