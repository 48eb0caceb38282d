import { DETAIL_BYTES } from '../budget.js';

/** The fields of a block up to this long are covered by the weight of its entity. */
const SHORT_BLOCK = 128;

/** Roughly what a header block takes in memory, with the fields that are made of it. */
export function weightOfBlock(
  block: string,
  fields = block.length > SHORT_BLOCK ? countLines(block) : 0,
): number {
  return 2 * block.length + DETAIL_BYTES * fields;
}

function countLines(block: string): number {
  let lines = 0;
  for (let at = block.indexOf('\n'); at >= 0; at = block.indexOf('\n', at + 1)) lines++;
  return lines;
}
