import type { Terms } from "./terms.js";

const LEVEL_COUNT = 8;

/** Nearer than this to its sampling variance, a provider has little room for noise, and privacy is dear. */
const NOISE_ROOM = 1.1;

/** With this much more on offer than is needed, providers have to compete. */
const COMPETITION = 1.5;

/**
 * A geometric menu from public facts alone, so that no bid can move it. It is the coarsest one that leaves
 * room for competition, the strict margin and the loss of any one provider; or else the one that comes closest.
 * `rowCounts` has `null` for a provider that declared none.
 */
export function suggestLevels(
  { targetVariance, guarantee }: Pick<Terms, "targetVariance"> & Partial<Pick<Terms, "guarantee">>,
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

  const candidates: { levels: number[]; offered: number }[] = [];
  const halfOfEvenShare = (rowCounts.length * targetVariance) / 2;
  for (
    let finest = Math.max(halfOfEvenShare, 1.02 * highestFloor);
    finest >= targetVariance / 4;
    finest *= 0.95
  ) {
    const span = Math.min(1e4, Math.max(32, (2 * highestFloor) / finest));
    const levels = Array.from({ length: LEVEL_COUNT }, (_, j) =>
      Number((finest * span ** (j / (LEVEL_COUNT - 1))).toPrecision(3)),
    );
    let offered = 0;
    for (const [floor, count] of providersByFloor)
      offered += count / (levels.find((level) => level >= floor) ?? Infinity);
    candidates.push({ levels, offered });
  }

  /** `spare` counts estimates at the finest level that cannot go towards the target. */
  const best = (spare: number): { levels: number[]; share: number } => {
    const rated = candidates.map(({ levels, offered }) => ({
      levels,
      share: (offered - spare / levels[0]!) * targetVariance,
    }));
    const roomy = rated.find(
      ({ levels, share }) => share >= COMPETITION && levels[0]! <= 1.01 * halfOfEvenShare,
    );
    return roomy ?? rated.reduce((closest, each) => (each.share > closest.share ? each : closest));
  };
  const margin = (guarantee ?? "strict") === "strict" ? 1 : 0;
  const withoutAnyOne = best(margin + 1);
  return (withoutAnyOne.share >= 1 ? withoutAnyOne : best(margin)).levels;
}
