import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DEFECT_MESSAGES } from '../../src/mime/defects.js';
import { ERROR_STATUS } from '../../src/mime/errors.js';
import { TREE_LIMITS } from '../../src/mime/read/options.js';
import { safeFilename } from '../../src/mime/model/filenames/safe-filename.js';

function sectionOf(page: string, heading: string) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  return text.split(/^## /m).find((candidate) => candidate.startsWith(heading));
}

/** The rows of the tables under a heading, headers apart, as lists of cells without backticks. */
function rowsUnder(page: string, heading: string) {
  const lines = sectionOf(page, heading)
    .split('\n')
    .filter((line, index, all) => line.startsWith('| ') && !`${line}${all[index + 1]}`.includes('| ---'));
  return lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}

describe('docs/codes.md', () => {
  it('lists every defect code once, and no other', () => {
    const listed = rowsUnder('codes.md', 'Defects').map(([code]) => code);
    expect(listed.sort()).toEqual(Object.keys(DEFECT_MESSAGES).sort());
  });

  it('lists every error code with its status, and no other', () => {
    const listed = rowsUnder('codes.md', 'Errors').map(([code, status]) => [code, Number(status)]);
    expect(listed.sort()).toEqual(Object.entries(ERROR_STATUS).sort());
  });
});

describe('docs/security.md', () => {
  it('lists every limit with its default', () => {
    const amount = (cell) =>
      cell === 'none' ? Infinity : parseInt(cell.replace(',', '')) * (cell.endsWith('MiB') ? 2 ** 20 : 1);
    const listed = rowsUnder('security.md', 'Limits').map(([limit, cell]) => [limit, amount(cell)]);
    expect(Object.fromEntries(listed)).toEqual(TREE_LIMITS);
  });

  it('has a test that is named for each promise, and a promise for each such test', () => {
    const folder = new URL('../promises/', import.meta.url);
    const tests = readdirSync(folder).map((name) => readFileSync(new URL(name, folder), 'utf8'));
    const tested = tests.join('').match(/(?<=^describe\(').*(?=',)/gm);
    const promised = sectionOf('security.md', 'Promises').match(/(?<=^### ).*/gm);
    expect(tested.sort()).toEqual(promised.sort());
  });

  it('shows what safeFilename gives', () => {
    const rows = rowsUnder('security.md', '`safeFilename`');
    expect(rows).not.toEqual([]);
    for (const [, filename, safe] of rows) expect(safeFilename(filename)).toBe(safe);
  });
});
