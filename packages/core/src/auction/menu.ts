const LEVEL_COUNT = 8;

/** Nearer than this to its sampling variance, a provider has little room for noise, and privacy is dear. */
const NOISE_ROOM = 1.1;

/**
 * A geometric menu from public facts alone, so that no bid can move it. It is the coarsest one on which the
 * providers could sell half as much again as the target needs, with two of them to spare: one for the strict
 * margin, and one so that nobody is pivotal. Failing that, it is the one that comes closest.
 * `rowCounts` has `null` for a provider that declared none.
 */
export function suggestLevels(
  targetVariance: number,
  populationVariance: number,
  rowCounts: readonly (number | null)[],
): number[] {
  const providersByFloor = new Map<number, number>();
  let highestFloor = 0;
  for (const rows of rowCounts) {
    const floor = (NOISE_ROOM * populationVariance) / (rows ?? Infinity);
    providersByFloor.set(floor, (providersByFloor.get(floor) ?? 0) + 1);
    highestFloor = Math.max(highestFloor, floor);
  }
  const menuFrom = (finest: number): number[] => {
    const span = Math.min(1e4, Math.max(32, (2 * highestFloor) / finest));
    return Array.from({ length: LEVEL_COUNT }, (_, j) =>
      Number((finest * span ** (j / (LEVEL_COUNT - 1))).toPrecision(3)),
    );
  };
  const usablePrecision = (levels: number[]): number => {
    let precision = -Math.min(2, rowCounts.length - 1) / levels[0]!;
    for (const [floor, count] of providersByFloor)
      precision += count / (levels.find((level) => level >= floor) ?? Infinity);
    return precision;
  };

  let closest = { levels: [] as number[], precision: -Infinity };
  const coarsest = Math.max((rowCounts.length * targetVariance) / 2, 1.02 * highestFloor);
  for (let finest = coarsest; finest >= targetVariance / 4; finest *= 0.95) {
    const levels = menuFrom(finest);
    const precision = usablePrecision(levels);
    if (precision >= 1.5 / targetVariance && finest <= (rowCounts.length * targetVariance) / 2) return levels;
    if (precision > closest.precision) closest = { levels, precision };
  }
  return closest.levels;
}
