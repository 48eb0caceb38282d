// Each writer sends the bytes for `leaves` to `take`, and returns their Content-Type where it is not among them.
import { once } from 'node:events';
import { form, part, related, serializeBody, serializeMessage } from '../dist/index.js';

const ENVELOPE = { from: 'shop@example.com', to: 'customer@example.org', subject: 'Your order' };

async function drain(chunks, take) {
  for await (const chunk of chunks) take(chunk);
}

const writeForm = {
  mimetree: () => async (leaves, take) => {
    const value = ({ filename, body, type, text }) =>
      filename ? part(body, { filename, contentType: type }) : text;
    const payload = serializeBody(form(leaves.map((leaf) => [leaf.name, value(leaf)])));
    await drain(payload, take);
    return payload.headers['content-type'];
  },
  async 'form-data'() {
    const { default: FormData } = await import('form-data');
    return async (leaves, take) => {
      const data = new FormData();
      for (const { name, filename, body, type, text } of leaves)
        data.append(name, filename ? body : text, { filename, contentType: type });
      const ended = once(data.on('data', take), 'end');
      data.resume();
      await ended;
      return data.getHeaders()['content-type'];
    };
  },
  'Node FormData': () => async (leaves, take) => {
    const data = new FormData();
    for (const { name, filename, body, type, text } of leaves)
      data.append(name, filename ? new File([body], filename, { type }) : text);
    const response = new Response(data);
    await drain(response.body, take);
    return response.headers.get('content-type');
  },
};

const writeMail = {
  mimetree:
    () =>
    ([page, { filename, body, type }], take) => {
      const picture = part(body, { filename, contentType: type, contentId: 'picture' });
      const root = part(page.text, { contentType: page.type });
      return drain(serializeMessage(related(root, [picture], { headers: ENVELOPE })), take);
    },
  async nodemailer() {
    const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
    return ([page, { filename, body, type }], take) => {
      const attachments = [{ filename, content: body, contentType: type, cid: 'picture' }];
      return drain(
        new MailComposer({ ...ENVELOPE, html: page.text, attachments }).compile().createReadStream(),
        take,
      );
    };
  },
};

export const writers = { writeForm, writeMail };
