// Readers of one mail after another. Each gives a mail's subject, its text and the bytes of its files.
const readers = {
  async mimetree() {
    const { parseMail } = await import('../../dist/mail.js');
    return async (bytes) => {
      const { subject, text, attachments } = await parseMail(bytes);
      const values = [subject, text];
      for (const attachment of attachments) values.push(await attachment.bytes());
      return values;
    };
  },
  async 'postal-mime'() {
    const { default: PostalMime } = await import('postal-mime');
    return async (bytes) => {
      const { subject, text, attachments } = await PostalMime.parse(bytes);
      return [subject, text, ...attachments.map(({ content }) => new Uint8Array(content))];
    };
  },
};

/** A timed call keeps no mail, as a program that works through a mailbox keeps none. */
const callOf = (read) => async (input) => {
  const found = [];
  for (const bytes of input.mails) {
    const values = await read(bytes);
    if (input.isChecked) found.push(...values);
  }
  return found;
};

const calls = Object.entries(readers).map(([name, load]) => [name, async () => callOf(await load())]);

export const reading = { mailbox: { calls: Object.fromEntries(calls) } };
