// Compares mimetree/formats with mbox-reader and @kenjiuno/msgreader.
//   node bench/formats.js [FOLDER]      A folder of real .msg files adds a row for them.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import msgreader from '@kenjiuno/msgreader';
import { mboxReader } from 'mbox-reader';
import { readMbox, toMime } from '../dist/formats.js';
import { compressRtf, msg } from '../test/formats/outlook/files.js';
import { ask, median } from './child.js';
import { base64, KiB, MiB, noise } from './inputs.js';

const ROUNDS = 7;
const SENTENCE = 'From what I hear, the figures for March are in the report. Please read it by Friday.';

/** A hundred messages: most are text, and every tenth has an attachment. */
function hundredMessages() {
  const messages = Array.from({ length: 100 }, (_none, index) => {
    const received = `Received: from mail.example.com (mail.example.com [192.0.2.1])\n\tby mx.example.org; Mon, 3 Mar 2003 09:00:00 +0000\n`;
    const head = `From ann@example.com Mon Mar  3 09:00:00 2003\n${received.repeat(6)}From: ann@example.com\nSubject: ${index}\n\n`;
    const text = `>${SENTENCE}\n${`Well. ${SENTENCE}\n`.repeat(40)}`;
    return `${head}${text}${index % 10 === 0 ? `${base64(noise(114 * KiB)).replaceAll('\r', '')}\n` : ''}\n`;
  });
  return Buffer.from(messages.join(''));
}

/** Fresh memory for each chunk, as from a file. */
async function* mailbox(block, repeats) {
  for (let index = 0; index < repeats; index++) {
    for (let at = 0; at < block.length; at += 64 * KiB) yield Buffer.from(block.subarray(at, at + 64 * KiB));
    await new Promise(setImmediate);
  }
}

const MBOX_READERS = {
  async mimetree(chunks) {
    let count = 0;
    for await (const message of readMbox(chunks)) if ((await message.bytes()).length > 0) count++;
    return count;
  },
  async 'mbox-reader'(chunks) {
    let count = 0;
    for await (const { content } of mboxReader(Readable.from(chunks, { objectMode: false })))
      if (content.length > 0) count++;
    return count;
  },
};

/** As Outlook saves a mail: about 80 properties, the HTML wrapped in compressed RTF, two recipients and a file. */
function usualMsg() {
  const others = Array.from({ length: 70 }, (_none, index) => [
    0x6000 + index,
    index % 2 ? index : `value ${index}`,
  ]);
  const paragraph = (index) =>
    String.raw`{\*\htmltag64 <p class=MsoNormal>}\htmlrtf {\htmlrtf0 ${index}. ${SENTENCE}\htmlrtf\par}\htmlrtf0 {\*\htmltag72 </p>}`;
  const rtf = String.raw`{\rtf1\ansi\ansicpg1252\fromhtml1 ${Array.from({ length: 100 }, (_none, index) => paragraph(index)).join('\r\n')}}`;
  const recipient = (name) => ({ 0x0c15: 1, 0x3001: name, 0x3002: 'SMTP', 0x3003: `${name}@example.com` });
  const properties = {
    0x1a: 'IPM.Note',
    0x37: 'Report',
    0x39: new Date(0),
    0xc1f: 'ann@example.com',
    0x1000: `${SENTENCE}\r\n`.repeat(100),
  };
  return msg({
    properties: { ...Object.fromEntries(others), ...properties, 0x1009: compressRtf(rtf) },
    recipients: ['bob', 'cy'].map(recipient),
    attachments: [{ 0x3707: 'report.pdf', 0x3701: Buffer.from(noise(20 * KiB)) }],
  });
}

/** Both give the subject, the text and every file's bytes. The peer leaves the RTF compressed, so neither reads the HTML. */
const MSG_READERS = {
  async mimetree(bytes) {
    const root = await toMime(bytes);
    for (const leaf of root.leaves())
      if (leaf.mediaType !== 'text/html' && leaf.filename !== 'body.rtf') leaf.bytesSync();
    return root.headers.get('subject');
  },
  '@kenjiuno/msgreader'(bytes) {
    const reader = new msgreader.default(bytes);
    const { subject, attachments } = reader.getFileData();
    for (const attachment of attachments) if (!attachment.innerMsgContent) reader.getAttachment(attachment);
    return subject;
  },
};

/** The median milliseconds of each reader. They take turns, after a round to warm up. */
async function race(readers, run) {
  const times = Object.values(readers).map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, read] of Object.values(readers).entries()) {
      const start = performance.now();
      await run(read);
      if (round > 0) times[index].push(performance.now() - start);
    }
  }
  return times.map(median);
}

const WITH_HTML = {
  ...MSG_READERS,
  async mimetree(bytes) {
    for (const leaf of (await toMime(bytes)).leaves()) leaf.bytesSync();
  },
};

async function msgRow(label, files, readers = MSG_READERS) {
  const repeats = Math.ceil(600 / files.length);
  const times = await race(readers, async (read) => {
    for (let index = 0; index < repeats; index++) for (const file of files) await read(file);
  });
  const [ours, theirs] = times.map((time) => `${(time / repeats / files.length).toFixed(2)} ms`);
  return `| ${label} | ${ours} | @kenjiuno/msgreader | ${theirs} | ${(times[1] / times[0]).toFixed(1)}× |`;
}

/** Runs in a process of its own, and reports its resident memory before and at the peak. */
async function reportMemory(way) {
  const block = hundredMessages();
  const repeats = Math.ceil((1024 * MiB) / block.length);
  globalThis.gc();
  const before = process.memoryUsage.rss();
  let peak = before;
  setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 2);
  const drain = async (chunks) => {
    for await (const chunk of chunks) assert.ok(chunk.length > 0);
  };
  if (way === 'source') await drain(mailbox(block, repeats));
  else if (way === 'streamed')
    for await (const message of readMbox(mailbox(block, repeats))) await drain(message);
  else assert.equal(await MBOX_READERS.mimetree(mailbox(block, repeats)), 100 * repeats);
  process.send([before, peak].map((bytes) => Math.round(bytes / MiB)));
}

export async function measureFormats(folder) {
  const block = hundredMessages();
  const repeats = 16;
  const times = await race(MBOX_READERS, async (read) =>
    assert.equal(await read(mailbox(block, repeats)), 100 * repeats),
  );
  const [ours, theirs] = times.map(
    (time) => `${Math.round((1000 * repeats * block.length) / MiB / time)} MiB/s`,
  );
  const usual = usualMsg();
  for (const read of Object.values(MSG_READERS)) assert.equal(await read(usual), 'Report');
  const rows = [
    "| Task | mimetree | Peer | Peer's figure | Ratio |\n| --- | --- | --- | --- | --- |",
    `| Split a mailbox into messages | ${ours} | mbox-reader | ${theirs} | ${(times[1] / times[0]).toFixed(1)}× |`,
    await msgRow(`Read a .msg of ${Math.round(usual.length / KiB)} KiB`, [usual]),
    await msgRow('The same, and mimetree alone recovers its HTML', [usual], WITH_HTML),
  ];
  if (folder) {
    const files = readdirSync(folder).map((name) => readFileSync(join(folder, name)));
    rows.push(await msgRow(`Read one of ${files.length} real .msg files, on average`, files));
    rows.push(await msgRow('The same, and mimetree alone recovers their HTML', files, WITH_HTML));
  }
  rows.push('\n| A mailbox of 1 GiB | Memory before | Peak |\n| --- | --- | --- |');
  const ways = {
    source: 'The source alone, with no reader',
    streamed: 'Each message streamed',
    whole: 'Each message read with `bytes()`',
  };
  for (const [way, label] of Object.entries(ways)) {
    const [before, peak] = await ask('formats.js', ['--memory', way]);
    rows.push(`| ${label} | ${before} MiB | ${peak} MiB |`);
  }
  return { text: rows.join('\n') };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (process.argv[2] === '--memory') await reportMemory(process.argv[3]);
  else console.log((await measureFormats(process.argv[2])).text);
}
