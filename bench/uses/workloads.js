// The three main uses: reading nested HTTP bodies, reading mail, and writing related parts with non-ASCII filenames.
import { KiB, MiB } from '../inputs.js';
import { legacyMails, mixedMails, nestedBatch, pictures, study } from './inputs.js';
import { withFilesAndSink, withOrigin } from './origin.js';

const warm = (task, about, make) => ({ runner: 'warm', task, about, make });
/** Most of such a call is native code, so it needs little warming up. */
const bulk = (...details) => ({ ...warm(...details), warmUpMs: 300 });
const cold = (about, make) => ({ runner: 'cold', task: 'mailbox', about, make });

const largeFiles = withFilesAndSink(() => pictures(4, 8 * MiB));

export const useWorkloads = {
  'batch-split': warm(
    'batchSplit',
    'split a nested batch of 200 answers from `fetch`',
    withOrigin(nestedBatch),
  ),
  'batch-json': warm('batchJson', 'the same, to status and JSON with `readHttp`', withOrigin(nestedBatch)),
  'study-fetch': bulk('studyFetch', 'a DICOMweb study of 40 MiB from `fetch`', withOrigin(study)),
  'study-http': bulk('studyHttp', 'the same, from `node:http`', withOrigin(study)),
  'mail-mixed': warm('mailbox', '60 mails of mixed shapes, with their files', mixedMails),
  'mail-legacy': warm('mailbox', '8 letters in 8 legacy charsets', () => legacyMails()),
  'cold-cyrillic': cold('import, then a letter in windows-1251', () => legacyMails(['windows-1251'])),
  'cold-chinese': cold('import, then a letter in GB2312', () => legacyMails(['gb2312'])),
  'cold-mixed': cold('import, then the 60 mails', mixedMails),
  'related-one': warm('relatedInMemory', 'write JSON and a picture of 20 KiB', () => pictures(1, 20 * KiB)),
  'related-many': warm('relatedInMemory', 'the same, with 200 of 2 KiB', () => pictures(200, 2 * KiB)),
  'related-files-fetch': bulk('relatedFetch', 'send 4 files of 8 MiB with `fetch`', largeFiles),
  'related-files-http': bulk('relatedHttp', 'the same, with `node:http`', largeFiles),
};
