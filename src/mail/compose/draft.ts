import { invalidArgument } from '../../mime/arguments.js';
import type { HeadersLike } from '../../mime/headers/headers.js';
import type { Part } from '../../mime/model/part.js';
import type { Recipient } from './draft-fields.js';

/** What `composeMail` takes. A `Mail` is one too. All text is plain: writing encodes it. */
export interface MailDraft {
  subject?: string | undefined;
  /** Default: now. */
  date?: Date | undefined;
  /** With or without angle brackets, as are the other ids. Default: a random one at the sender's domain. */
  messageId?: string | undefined;
  inReplyTo?: string | readonly string[] | undefined;
  references?: string | readonly string[] | undefined;
  from?: Recipient | readonly Recipient[] | undefined;
  to?: Recipient | readonly Recipient[] | undefined;
  cc?: Recipient | readonly Recipient[] | undefined;
  /** Not written, unless `keepBcc` says so. `envelope` gives these recipients to your transport. */
  bcc?: Recipient | readonly Recipient[] | undefined;
  /** Write the Bcc field, for an API that reads its recipients from the message and then removes it. Default false. */
  keepBcc?: boolean | undefined;
  replyTo?: Recipient | readonly Recipient[] | undefined;
  text?: string | undefined;
  /** Left out if it is blank and there is `text`. */
  html?: string | undefined;
  /** Further versions of the body. An invitation follows `html`, and AMP goes before it. */
  alternatives?: readonly Part[] | undefined;
  /** Parts or files. Attach a message with `embed`. */
  attachments?: readonly (Part | Blob)[] | undefined;
  /** Parts that `html` refers to as `cid:` and their content id. */
  inline?: readonly Part[] | undefined;
  /** Further fields. The draft's own properties win over them. */
  headers?: HeadersLike | undefined;
}

export function checkDraft(caller: string, draft: MailDraft): void {
  if (typeof draft !== 'object' || (draft as unknown) === null) {
    throw invalidArgument(`${caller} takes an object, such as { from, to, subject, text }.`);
  }
  if (draft.keepBcc !== undefined && typeof draft.keepBcc !== 'boolean') {
    throw invalidArgument('The option keepBcc must be a boolean.');
  }
}
