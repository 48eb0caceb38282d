/** A small generator (a Weyl sequence through MurmurHash3's mixer), so that a seed repeats a run exactly. */
export function createRandom(seed) {
  let state = seed | 0;
  const next = () => {
    let word = (state = (state + 0x9e3779b9) | 0);
    word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return (word ^ (word >>> 16)) >>> 0;
  };
  const below = (limit) => Math.floor((next() / 2 ** 32) * limit);
  return { below, oneIn: (count) => below(count) === 0, pick: (list) => list[below(list.length)] };
}

/** `bytes` cut at random places: into single bytes, short runs or a few long ones. */
export function chunked(bytes, random) {
  const longest = random.pick([1, 3, 17, 100, bytes.length]) + (bytes.length >> 10);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
    chunks.push(bytes.slice(at, at + 1 + random.below(longest)));
  }
  return chunks;
}
