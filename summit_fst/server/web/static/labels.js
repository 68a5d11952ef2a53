// Where labels go, so that each can be read and they stay in their order.

// Gives each its `left` and `right`: as near to `from` and `to` as its least `width` allows.
export function spread(labels, least, most) {
  const edges = labels.flatMap(({ from, to }) => [from, to]);
  let needed = 0;
  const before = labels.flatMap(({ width }) => [needed, (needed += width)]);
  // Less the widths before them, the edges must not fall: an isotonic regression.
  const pools = [];
  edges.forEach((edge, at) => {
    let pool = { sum: edge - before[at], count: 1 };
    while (pools.length && pools.at(-1).sum / pools.at(-1).count > pool.sum / pool.count) {
      const last = pools.pop();
      pool = { sum: last.sum + pool.sum, count: last.count + pool.count };
    }
    pools.push(pool);
  });
  const moved = pools
    .flatMap(({ sum, count }) => Array(count).fill(Math.max(Math.min(sum / count, most - needed), least)))
    .map((edge, at) => edge + before[at]);
  return labels.map((label, at) => ({ ...label, left: moved[2 * at], right: moved[2 * at + 1] }));
}
