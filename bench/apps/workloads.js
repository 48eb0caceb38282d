// What an application calls. `runner` says where: on a server, in a warm or a fresh process, or in a browser.
import { csv, dice, html, KiB, MiB, noise, sentence } from '../inputs.js';
import { fields, file, mail, page, pdf, times, upload } from '../messages.js';

const whole = ({ chunks, ...rest }) => ({ ...rest, bytes: Buffer.concat(chunks) });
const photos = (count, size) =>
  times(count, (index) => file(`photo${index}.jpg`, noise(size, index), 'image/jpeg'));

const small = () => whole(upload([...fields(8), ...photos(1, 2 * KiB)]));
const album = () => whole(upload([...fields(3), ...photos(3, 3 * MiB)]));
const video = () => whole(upload([...fields(1), ...photos(1, 100 * MiB)]));
const text = (size) => ({ type: 'text/plain', body: html(size) });
const letter = () => whole(mail([text(KiB)]));

function newsletter() {
  const leaves = [text(4 * KiB), page(60 * KiB)];
  return { text: leaves[0].body, html: leaves[1].body, leaves };
}

function urlEncoded(count) {
  const roll = dice(7);
  const pairs = times(count, (index) => [
    `field${index}`,
    index % 3 ? sentence(roll, 1) : `${sentence(roll, 2)} für 5 €`,
  ]);
  return {
    contentType: 'application/x-www-form-urlencoded',
    bytes: Buffer.from(new URLSearchParams(pairs).toString()),
    leaves: pairs.map(([name, value]) => ({ name, body: Buffer.from(value) })),
  };
}

const PLACES = { stream: 'streamed', memory: 'into memory', disk: 'to disk' };
const served = (task, about, make, requests) => ({
  runner: 'server',
  task,
  about: `${about}, ${PLACES[task]}`,
  make,
  requests,
});

export const appWorkloads = {
  'server-small-stream': served('stream', '8 fields and a 2 KiB file', small, 600),
  'server-small-memory': served('memory', 'the same', small, 600),
  'server-small-disk': served('disk', 'the same', small, 120),
  'server-photos-stream': served('stream', '3 files of 3 MiB', album, 16),
  'https-photos': { ...served('stream', 'the same over HTTPS', album, 10), transport: 'https' },
  'http2-photos': { ...served('stream', 'the same over HTTP/2', album, 4), transport: 'http2' },
  'packets-photos': {
    ...served('stream', 'the same in chunks of 1,460 bytes', album, 2),
    transport: 'packets',
  },
  'server-photos-disk': served('disk', '3 files of 3 MiB', album, 6),
  'server-large-stream': served('stream', 'a file of 100 MiB', video, 2),
  'server-large-disk': served('disk', 'the same', video, 1),
  'to-form-data': {
    runner: 'warm',
    task: 'formData',
    about: 'a `Request` with 3 files of 3 MiB',
    make: album,
    warmUpMs: 500,
  },
  'urlencoded-12': {
    runner: 'warm',
    task: 'pairs',
    about: "a request's 12 pairs to an object",
    make: () => urlEncoded(12),
  },
  'urlencoded-1000': { runner: 'warm', task: 'pairs', about: '1,000 pairs', make: () => urlEncoded(1000) },
  'parse-mail-small': { runner: 'warm', task: 'mail', about: '`parseMail` of a short letter', make: letter },
  'compose-newsletter': {
    runner: 'warm',
    task: 'compose',
    about: '4 KiB of text and 60 KiB of HTML',
    make: newsletter,
  },
  'cold-form': { runner: 'cold', task: 'form', about: 'import, then one small form', make: small },
  'cold-mail': {
    runner: 'cold',
    task: 'mail',
    about: 'import, then one short letter',
    make: letter,
    peers: ['postal-mime'],
  },
  'browser-attachment': {
    runner: 'browser',
    task: 'attachment',
    about: 'a mail with 2 MiB attached, in Chromium',
    make: () => whole(mail([page(KiB)], pdf(2 * MiB))),
  },
  'browser-csv': {
    runner: 'browser',
    task: 'upload',
    about: 'a form with 9 MiB of CSV, in Chromium',
    make: () => whole(upload([file('table.csv', csv(9 * MiB), 'text/csv')])),
  },
};
