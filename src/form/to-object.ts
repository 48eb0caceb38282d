import { checkOptions, invalidArgument } from '../mime/arguments.js';
import type { MemoryBudget } from '../mime/model/budget.js';
import type { Entity } from '../mime/model/entity.js';
import type { Converter } from './converter.js';
import type { FileRules } from './file-rules.js';
import { NestedObject } from './nested-names.js';
import { PartValues } from './part-values.js';

/** @internal What a form keeps of the options that it was read with. */
export interface FormSettings {
  readonly converters: readonly Converter[];
  readonly rules: FileRules | undefined;
}

/** Options of `toObject`. */
export type ObjectOptions =
  | {
      /** Reads names such as `a[b]`, `a.b`, `ids[]` and `items[0][x]` as objects and lists. Default false. */
      nested?: boolean | undefined;
      /** With `nested`, makes a list only of the indexes 0 to n-1. Any others stay keys. Default false. */
      keepIndexes?: boolean | undefined;
    }
  | undefined;

/** The object to build, if the options ask for a nested one. */
export function nestingFor(budget: MemoryBudget, options: ObjectOptions = {}): NestedObject | undefined {
  checkOptions(options);
  const { nested = false, keepIndexes = false } = options;
  if (typeof nested !== 'boolean') throw invalidArgument('The option nested must be a boolean.');
  if (typeof keepIndexes !== 'boolean') throw invalidArgument('The option keepIndexes must be a boolean.');
  return nested ? new NestedObject(budget, keepIndexes) : undefined;
}

/** `byName` groups `parts`. */
export async function objectOfParts(
  byName: ReadonlyMap<string, readonly Entity[]>,
  parts: readonly Entity[],
  settings: FormSettings,
  budget: MemoryBudget,
  options: ObjectOptions,
): Promise<Record<string, unknown>> {
  const lists = listNames(parts, settings.rules);
  const reader = new PartValues(settings.converters, settings.rules !== undefined, budget);
  const nested = nestingFor(budget, options);
  if (nested) {
    for (const part of parts) {
      const name = part.name ?? '';
      nested.add(name, await reader.value(part), lists.has(name));
    }
    for (const name of lists) nested.addEmptyList(name);
    return nested.build();
  }
  const object = Object.create(null) as Record<string, unknown>;
  for (const [name, group] of byName) {
    const values: unknown[] = [];
    for (const part of group) values.push(await reader.value(part));
    object[name] = values.length > 1 || lists.has(name) ? values : values[0];
  }
  for (const name of lists) object[name] ??= [];
  return object;
}

/** For names and values in turns. */
export function objectOfPairs(pairs: readonly string[]): Record<string, string | string[] | undefined> {
  const object = Object.create(null) as Record<string, string | string[] | undefined>;
  for (let index = 0; index < pairs.length; index += 2) {
    const name = pairs[index] ?? '';
    const value = pairs[index + 1] ?? '';
    const earlier = object[name];
    if (earlier === undefined) object[name] = value;
    else if (typeof earlier === 'string') object[name] = [earlier, value];
    else earlier.push(value);
  }
  return object;
}

export function nestPairs(pairs: readonly string[], nested: NestedObject): Record<string, unknown> {
  for (let index = 0; index < pairs.length; index += 2)
    nested.add(pairs[index] ?? '', pairs[index + 1], false);
  return nested.build();
}

export async function formDataOf(
  parts: readonly Entity[],
  settings: FormSettings,
  budget: MemoryBudget,
): Promise<FormData> {
  const data = new FormData();
  const reader = new PartValues([], settings.rules !== undefined, budget);
  for (const part of parts) data.append(part.name ?? '', await reader.textOrFile(part));
  return data;
}

/** The fields that may have several files, so that a handler finds a list however many came. */
function listNames(parts: readonly Entity[], rules: FileRules | undefined): Set<string> {
  const names = new Set<string>();
  if (!rules) return names;
  for (const { name, pattern, maxCount } of rules.all) if (!pattern && maxCount > 1) names.add(name);
  for (const { name = '', filename } of parts)
    if (filename !== undefined && (rules.for(name)?.maxCount ?? 1) > 1) names.add(name);
  return names;
}
