// npm run bench [-- SECTION... | WORKLOAD...] [--write]
// Prints the tables of docs/performance.md; --write also puts them there, and draws the chart.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { drawChart } from './chart.js';

const here = new URL('.', import.meta.url);
const page = new URL('../docs/performance.md', here);

if (!existsSync(new URL('node_modules', here))) execSync('npm ci', { cwd: here, stdio: 'inherit' });
execSync('npx tsup --silent --no-dts', { cwd: new URL('..', here), stdio: 'inherit' });
const { sections } = await import('./sections.js');
const { workloads } = await import('./workloads.js');
const { appWorkloads } = await import('./apps/workloads.js');
const { useWorkloads } = await import('./uses/workloads.js');

const args = process.argv.slice(2).filter((arg) => arg !== '--write');
const groups = { speed: workloads, apps: appWorkloads, uses: useWorkloads };
const known = Object.keys({ ...sections, ...workloads, ...appWorkloads, ...useWorkloads });
const unknown = args.find((arg) => !known.includes(arg));
if (unknown) throw new Error(`${unknown} is none of ${known.join(', ')}`);
const writes = process.argv.includes('--write') && args.every((arg) => arg in sections);

for (const [name, measure] of Object.entries(sections)) {
  const chosen = args.filter((arg) => arg in (groups[name] ?? {}));
  if (args.length > 0 && !args.includes(name) && chosen.length === 0) continue;
  const { text, results } = await measure(chosen);
  console.log(`${text}\n`);
  if (!writes) continue;
  const marked = new RegExp(`(<!-- ${name} -->)[^]*?(<!-- /${name} -->)`);
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(marked, (_all, open, close) => `${open}\n\n${text}\n\n${close}`),
  );
  if (name === 'uses') writeFileSync(new URL('performance.svg', page), drawChart(results));
}
if (writes) execSync('npx prettier --write docs/performance.md', { cwd: new URL('..', here) });
