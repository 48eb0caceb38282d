import * as core from 'mimetree';
import * as formats from 'mimetree/formats';
import * as http from 'mimetree/http';
import * as mail from 'mimetree/mail';

async function drain(chunks) {
  for await (const chunk of chunks) void chunk;
}

/** A page may show one picture any number of times, so only a limit bounds its data: URLs. */
const PAGE_LIMITS = { maxMemoryBytes: 16 * 2 ** 20 };

/** What applications do with a stranger's bytes, by name. */
const USES = {
  async mail(bytes, options) {
    const read = await mail.parseMail(bytes, options);
    await mail.readReport(read);
    // A page may show one picture any number of times, so its own size says nothing about data: URLs.
    await mail.inlineHtml(read, { url: () => 'a' });
  },
  async stream(bytes, options) {
    for await (const part of core.streamParts(bytes, options)) void [part.safeFilename, await part.text()];
  },
  async form(bytes, options) {
    await (await core.parseForm(bytes, options)).toObject({ nested: true });
  },
  async forward(bytes, options) {
    const root = core.parseSync(bytes, options);
    await drain(
      core.serializeMessage(
        core.multipart(
          'mixed',
          [...root.leaves()].map((leaf) => core.part(leaf)),
        ),
      ),
    );
    await drain(core.serializeMessage(core.embed(root)));
  },
  async batch(bytes, options) {
    await http.readResponse(core.parseSync(bytes, options));
  },
  async convert(bytes, options) {
    const root = await formats.toMime(bytes, options);
    const read = await mail.parseMail(root);
    await mail.readReport(read);
    await mail.inlineHtml(read, { url: () => 'a' });
    await drain(core.serializeMessage(root));
    await root.dispose();
  },
  async page(bytes, options) {
    await mail.inlineHtml(
      await mail.parseMail(await formats.toMime(bytes, { ...options, limits: PAGE_LIMITS })),
    );
  },
  async mailbox(bytes) {
    await drain(formats.writeMbox(formats.readMbox(bytes, { limits: { maxParts: 10_000 } })));
  },
};

export const USE_NAMES = Object.keys(USES);

/** A refusal is a sound outcome. Any other error is thrown. */
export async function use(name, { bytes, contentType }, limits) {
  try {
    await USES[name](bytes, { contentType, limits });
  } catch (error) {
    if (!(error instanceof core.MimeError)) throw error;
  }
}
