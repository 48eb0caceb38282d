import fc from 'fast-check';

/** Quick and repeatable by default. `PROPERTY_RUNS=50000 PROPERTY_SEED=7` searches further. */
export const check = (property, numRuns = 200) =>
  fc.assert(property, {
    numRuns: Number(process.env.PROPERTY_RUNS ?? numRuns),
    seed: Number(process.env.PROPERTY_SEED ?? 2046),
  });

export const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });

/** Strings made of these units, each repeated now and then to reach the lengths at which rules change. */
export const textOf = (units, lengths = [1], maxLength = 12) =>
  fc
    .array(fc.tuple(fc.constantFrom(...units), fc.constantFrom(1, 1, 1, ...lengths)), {
      maxLength,
      size: 'max',
    })
    .map((runs) => runs.map(([unit, count]) => unit.repeat(count)).join(''));

/** A function that cuts bytes into chunks, by a list of lengths that it repeats. */
export const chunkings = fc
  .array(fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 2000 })), { minLength: 1 })
  .map((lengths) => {
    const cut = (bytes) => {
      const chunks = [];
      for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
        chunks.push(bytes.subarray(at, at + lengths[chunks.length % lengths.length]));
      }
      return chunks;
    };
    return Object.assign(cut, { toString: () => `chunks of ${lengths}` });
  });

/** Text that tries to leave its place in a header. */
export const trickyText = textOf(
  [
    ...'aZ0 \t\r\n\0"\'\\;=%*:,<>()@?_-./\x7f\x1bé中😀\u2028\ufeff',
    ...['\r\n', '\r\nX-Injected: 1', '\r\n\r\n', '\r\n--edge\r\n', '--edge', '; name=x', '%22', '%0A', '%41'],
    ...['=?utf-8?B?5Lit?=', '=?utf-8?Q?=0D=0AX-Injected:_1?=', '=?', '?=', "utf-8''", '__proto__'],
  ],
  [2, 30],
  6,
);
