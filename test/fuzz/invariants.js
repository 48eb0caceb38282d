import assert from 'node:assert/strict';
import { chunked } from './random.js';

const binary = (bytes) => Buffer.from(bytes).toString('latin1');
/** The two conversions after which an input is not written back as it came. */
const CONVERSIONS = ['utf-16-input', 'cr-line-ends'];

async function describePart(part) {
  const { mediaType, parameters, name, filename, safeFilename, contentId, charset, headers } = part;
  const fields = [...headers].map(([key, value]) => [key, value, headers.getDecoded(key)]);
  const content = binary(await part.bytes());
  return {
    mediaType,
    parameters: [...parameters],
    name,
    filename,
    safeFilename,
    contentId,
    charset,
    fields,
    content,
  };
}

async function describeTree(root) {
  const entities = [];
  for (const { entity, path } of root.walk()) {
    const text = entity.kind === 'leaf' ? await entity.text() : undefined;
    entities.push({ path, kind: entity.kind, text, ...(await describePart(entity)) });
  }
  return { entities, defects: root.defects };
}

const contentsOf = (root) => Array.from(root.leaves(), (leaf) => binary(leaf.bytesSync()));

/** A stream gives the leaves, and each multipart whose boundary opens no part. */
const streamedContentsOf = (root) =>
  Array.from(root.walk(), ({ entity }) => entity)
    .filter(({ kind, head }) => kind === 'leaf' || head.container.isUnsplit)
    .map((entity) => binary(entity.bytesSync()));

/** A camera's last frame may be cut off without a defect, and would then count on into whatever follows. */
const isShortFrame = (entity) => Number(entity.headers.get('content-length')) > entity.bytesSync().length;

/** `parse` reads such a form, but the writer refuses it once its parts have to be written anew. */
const lacksName = ({ mediaType, children }) =>
  mediaType === 'multipart/form-data' && children.some(({ name }) => name === undefined);

/**
 * What must hold for any input, by name. Each takes `{ bytes, options }` and a source of randomness, and
 * throws if it does not hold. `mime` has the exports of mimetree, mimetree/mail and mimetree/http.
 */
export function invariants(mime) {
  /** A result or the code of a MimeError. Any other error is a finding. */
  async function outcome(action) {
    try {
      return { value: await action() };
    } catch (error) {
      if (error instanceof mime.MimeError) return { code: error.code };
      throw error;
    }
  }

  async function describeStream(parts) {
    const seen = [];
    const { code } = await outcome(async () => {
      for await (const part of parts)
        seen.push({ ...(await describePart(part)), defects: [...part.defects] });
    });
    return { seen, code };
  }

  async function sameForAnyChunks({ bytes, options }, random, read) {
    const whole = await outcome(() => read(bytes, options));
    assert.deepEqual(await outcome(() => read(chunked(bytes, random), options)), whole);
  }

  /** For a rule about input that parses. */
  const withTree = (check) => async (input, random) => {
    const { value: root } = await outcome(() => mime.parseSync(input.bytes, input.options));
    if (root) await check(root, input, random);
  };

  async function write(root, { contentType }) {
    const payload = contentType === undefined ? mime.serializeMessage(root) : mime.serializeBody(root);
    const bytes = await payload.bytes();
    assert.equal(payload.size, bytes.length);
    return { bytes, contentType: contentType && payload.headers['content-type'] };
  }

  return {
    'every chunking gives the same tree and defects': (input, random) =>
      sameForAnyChunks(input, random, async (source, options) =>
        describeTree(await mime.parse(source, options)),
      ),

    'every chunking gives the same streamed parts and defects': (input, random) =>
      sameForAnyChunks(input, random, (source, options) => describeStream(mime.streamParts(source, options))),

    'every chunking gives the same form': async (input, random) => {
      if (input.options.contentType === undefined) return;
      await sameForAnyChunks(input, random, (source, options) =>
        describeStream(mime.streamForm(source, options)),
      );
      await sameForAnyChunks(input, random, async (source, options) => {
        const form = await mime.parseForm(source, options);
        await Promise.all([
          outcome(() => form.toObject()),
          outcome(() => form.toObject({ nested: true })),
          outcome(() => form.toFormData()),
        ]);
        return Promise.all(Array.from(form, describeTree));
      });
    },

    'streaming gives the leaves of the tree': withTree(async (root, { bytes, options }) => {
      const { seen, code } = await describeStream(mime.streamParts(bytes, options));
      assert.deepEqual(
        { code, contents: seen.map(({ content }) => content) },
        { code: undefined, contents: streamedContentsOf(root) },
      );
    }),

    'strict throws exactly where there is a defect': withTree(async (root, { bytes, options }) => {
      const { defects } = await describeTree(root);
      const { code } = await outcome(() => describeTree(mime.parseSync(bytes, { ...options, strict: true })));
      assert.equal(code !== undefined, defects.length > 0);
    }),

    'what parses is written back exactly': withTree(async (root, { bytes, options }) => {
      const { defects } = await describeTree(root);
      const written = await write(root, options);
      if (!defects.some(({ code }) => CONVERSIONS.includes(code)))
        assert.equal(binary(written.bytes), binary(bytes));
    }),

    'an edit to a sound tree leaves the other parts as they were': withTree(
      async (root, { options }, random) => {
        const isSound = root.defects.length === 0 && !root.children.some(isShortFrame) && !lacksName(root);
        const { entity } = random.pick([...root.walk()]);
        const { children, headers, kind } = entity;
        headers.append('X-Edited', 'é');
        if (kind === 'multipart') {
          const moved = random.oneIn(2) ? [] : children.splice(random.below(children.length), 1);
          const added = random.pick([...moved, mime.part('new', { name: 'new' })]);
          children.splice(random.below(children.length + 1), 0, added);
        }
        const { value: written, code } = await outcome(() => write(root, options));
        if (!isSound || code === 'boundary-collision') return;
        assert.equal(code, undefined);
        const read = mime.parseSync(written.bytes, { ...options, contentType: written.contentType });
        assert.deepEqual(contentsOf(read), contentsOf(root));
      },
    ),

    'any part can move to a new tree': withTree(async (root, { options }, random) => {
      const { entity } = random.pick([...root.walk()]);
      const moved = await outcome(async () => {
        const { bytes } = await write(mime.multipart('mixed', [entity]), {});
        return contentsOf(mime.parseSync(bytes, { messages: options.messages }));
      });
      // A form, and a body that is read live, are cut into parts by rules that hold only at the top.
      const readsAlike =
        (options.contentType === undefined && !options.live) ||
        !/^(?:multipart|message)\//.test(entity.mediaType);
      // A message that was saved with LF gets CRLF on its way into another.
      const comparable = (contents) =>
        /^(?:multipart|message)\//.test(entity.mediaType)
          ? contents?.map((content) => content.replaceAll('\r\n', '\n'))
          : contents;
      if (root.defects.length === 0 && readsAlike)
        assert.deepEqual(moved.code ?? comparable(moved.value), comparable(contentsOf(entity)));
      await outcome(() => write(mime.part(entity), {}));
    }),

    "a mail's view keeps its form": withTree(async (root) => {
      const { value: mail } = await outcome(() => mime.parseMail(root));
      if (!mail) return;
      assert.doesNotMatch(`${mail.text}${mail.html}`, /\r/);
      assert.doesNotMatch([mail.subject, ...mail.to.map(({ name }) => name)].join(), /[\r\n\0]/);
      assert.ok(![...mail.inReplyTo, ...mail.references].includes(''));
      assert.ok(!mail.inline.some((entity) => mail.attachments.includes(entity)));
      assert.equal(JSON.parse(JSON.stringify(mail)).subject, mail.subject);
      for (const [, value] of mail.root.headers) mime.parseAddresses(value);
      await outcome(() => mime.envelope(mail));
      await outcome(() => write(mime.composeMail(mail), {}));

      const { value: report } = await outcome(() => mime.readReport(mail));
      for (const { address, status = '2.0.0', action = '' } of report?.recipients ?? []) {
        assert.deepEqual([typeof address, action], ['string', action.toLowerCase()]);
        assert.match(status, /^\d\.\d+\.\d+$/);
      }
    }),

    'inlineHtml replaces the links to inline parts, and adds no tag': withTree(async (root) => {
      const { value: mail } = await outcome(() => mime.parseMail(root));
      if (mail?.html === undefined) return;
      const asked = new Set();
      const html = await mime.inlineHtml(mail, { url: (entity) => (asked.add(entity), `"'<>`) });
      assert.ok(asked.size === mail.inline.length && mail.inline.every((entity) => asked.has(entity)));
      assert.ok(html.split('<').length <= mail.html.split('<').length);
      // A charset that the page declares is corrected.
      const withoutMeta = (page) => page.replace(/<meta[^>]*/gi, '');
      if (asked.size === 0) assert.equal(withoutMeta(html), withoutMeta(mail.html));
    }),

    'the signed bytes are the sent bytes': withTree(async (root) => {
      await outcome(() => mime.readSigned(root));
      let covered;
      const sign = async (bytes) => ((covered = bytes), 'signature');
      const { value: sent } = await outcome(async () =>
        write(
          await mime.signed(root, { protocol: 'application/pgp-signature', micalg: 'pgp-sha256', sign }),
          {},
        ),
      );
      if (sent)
        assert.equal(binary((await mime.readSigned(mime.parseSync(sent.bytes))).content), binary(covered));
    }),

    'the views give a result or a MimeError': withTree(async (root, _input, random) => {
      for (const { entity } of root.walk()) {
        await outcome(() => mime.parseMail(entity));
        const [, uri = 'cid:%'] = random.pick([...entity.headers]) ?? [];
        await outcome(() => [
          mime.relatedRoot(entity),
          mime.resolveReference(root, uri),
          mime.readRange(entity),
        ]);
        if (entity.mediaType !== 'application/http' && !random.oneIn(10)) continue;
        await outcome(async () => (await mime.readResponse(entity)).arrayBuffer());
        await outcome(async () =>
          (await mime.readRequest(entity, { baseUrl: 'http://a.example' })).arrayBuffer(),
        );
        await Promise.all([outcome(() => entity.json()), entity.file()]);
      }
    }),
  };
}
