import { readFileSync } from 'node:fs';

/** The rows of the first table under a heading of docs/interoperability.md, as arrays of cells. */
export function documentedTable(heading) {
  const page = readFileSync(new URL('../../docs/interoperability.md', import.meta.url), 'utf8');
  const [, section] = page.split(`# ${heading}\n`);
  if (!section) throw new Error(`docs/interoperability.md has no heading "${heading}".`);
  const [table] = /(?:^\|.*\n)+/m.exec(section);
  const cellsOf = (line) => line.split('|').slice(1, -1);
  const [titles, , ...rows] = table.trim().split('\n').map(cellsOf);
  return [titles, ...rows].map((row) => row.map((cell) => cell.trim().replaceAll('`', '')));
}
