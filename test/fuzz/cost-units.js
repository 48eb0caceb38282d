/** In a unit, these stand for a running number, and for one that is padded beyond the length that V8 hashes. */
export const COUNTER = '\u0101';
export const LONG_KEY = '\u0102';

const numbered = (unit, number) =>
  unit
    .replaceAll(COUNTER, number.toString(36))
    .replaceAll(LONG_KEY, () => String(number).padStart(16_384, 'a'));

/** A few of `units` in a row. `repeat` gives them as a binary string of about a size. */
export function repetition(random, units) {
  const unit = Array.from({ length: 1 + random.below(4) }, () => random.pick(units)).join('');
  const { length } = numbered(unit, 50_000);
  return {
    about: `${JSON.stringify(unit.slice(0, 200))} repeated`,
    repeat: (size) =>
      unit === numbered(unit, 0)
        ? unit.repeat(Math.ceil(size / length))
        : Array.from({ length: Math.ceil(size / length) }, (_, number) => numbered(unit, number)).join(''),
  };
}
