import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../harness/processes.js';

const PAGE = readFileSync(join(ROOT, 'docs/mail-recipes.md'), 'utf8');

/** The manual's programs, by the file names in their first lines. */
export const PROGRAMS = new Map(
  Array.from(PAGE.matchAll(/^```js\n\/\/ (\S+)\n(.*?)^```/gms), ([, name, code]) => [name, code]),
);

// Below this suite's node_modules, so that a program finds its packages as it would in a user's project.
const project = mkdtempSync(join(import.meta.dirname, 'node_modules', '.project-'));
process.on('exit', () => rmSync(project, { recursive: true }));
mkdirSync(join(project, 'node_modules'));
symlinkSync(ROOT, join(project, 'node_modules', 'mimetree'));
writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
for (const [name, code] of PROGRAMS) writeFileSync(join(project, name), code);

/** The exports of one program, unchanged from the page. */
export function recipe(name) {
  return import(pathToFileURL(join(project, name)).href);
}

const entry = (specifier) => {
  const name = `${specifier.replace('/', '-')}.js`;
  writeFileSync(join(project, name), `export * from '${specifier}';`);
  return import(pathToFileURL(join(project, name)).href);
};

/** The same copy of the package that the programs get. */
export const mime = { ...(await entry('mimetree')), ...(await entry('mimetree/mail')) };

export const bytesOf = async (message) => Buffer.from(await mime.serializeMessage(message).bytes());

export const FILE = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/** With all that a server or a signature may trip over. */
export const DRAFT = {
  from: { name: 'Jürgen', address: 'juergen@example.com' },
  to: 'Ann <ann@example.com>',
  subject: '报告',
  text: 'Grüße \n.\nFrom here on\nthe end\n',
  html: '<p>Figures</p>\n',
  attachments: [new File([FILE], 'März.bin')],
};
