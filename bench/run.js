// npm run bench [-- SECTION... | WORKLOAD...] [--write]
// Prints the tables of docs/performance.md; --write also puts them there, and draws the chart.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const here = new URL('.', import.meta.url);
const page = new URL('../docs/performance.md', here);

if (!existsSync(new URL('node_modules', here))) execSync('npm ci', { cwd: here, stdio: 'inherit' });
execSync('npx tsup --silent', { cwd: new URL('..', here), stdio: 'inherit' });
const { sections } = await import('./sections.js');
const { workloads } = await import('./workloads.js');

const args = process.argv.slice(2).filter((arg) => arg !== '--write');
const unknown = args.find((arg) => !(arg in sections) && !(arg in workloads));
if (unknown)
  throw new Error(`${unknown} is none of ${Object.keys({ ...sections, ...workloads }).join(', ')}`);
const chosen = args.filter((arg) => arg in workloads);
const writes = process.argv.includes('--write') && chosen.length === 0;

for (const [name, measure] of Object.entries(sections)) {
  if (args.length > 0 && !args.includes(name) && !(name === 'speed' && chosen.length > 0)) continue;
  const { text, chart } = await measure(chosen);
  console.log(`${text}\n`);
  if (!writes) continue;
  const marked = new RegExp(`(<!-- ${name} -->)[^]*?(<!-- /${name} -->)`);
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(marked, (_all, open, close) => `${open}\n\n${text}\n\n${close}`),
  );
  if (chart) writeFileSync(new URL('performance.svg', page), chart);
}
if (writes) execSync('npx prettier --write docs/performance.md', { cwd: new URL('..', here) });
