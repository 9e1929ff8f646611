// The samplers' speed, and how well the pooled estimate's variance, intervals and disagreement warning hold.
import { calibrate, type Domain, PrivateMean, secureRandom } from "#core";
import { type Scenario, simulateRounds } from "../test/support/simulated-estimates.js";
import { elapsedMs, machine, reportTarget } from "./measure.js";

const DRAWS = 100_000;
const ROUNDS = 40_000;
const NOISES = ["laplace", "gaussian"] as const;

const MARKETS: Record<string, Omit<Scenario, "noise">> = {
  "1 seller, nearly all noise": { providers: 2, rows: 40, proportion: 0.2, levels: [100], demand: 0.5 },
  "5 sellers of 40 rows": { providers: 8, rows: 40, proportion: 0.2, levels: [4, 8, 24], demand: 0.5 },
  "50 individuals, one bit each": { providers: 100, rows: 1, proportion: 0.2, levels: [12], demand: 0.5 },
};

console.log(machine());
for (const noise of NOISES) {
  const domain: Domain = { bounds: [30, 170], populationVariance: 400 };
  const { loss } = calibrate(noise, domain, 1360, 0.6)!;
  const mean = new PrivateMean(domain);
  mean.add(70);
  const ms = await elapsedMs(() => {
    for (let draw = 0; draw < DRAWS && loss.noise !== "none"; draw++) mean.release(loss, secureRandom);
  });
  const rate = Math.round((1000 * DRAWS) / ms);
  reportTarget(`${noise}: ${rate} noisy answers a second`, "20,000", rate >= 20_000);
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
for (const [name, market] of Object.entries(MARKETS)) {
  for (const noise of NOISES) {
    const { biasZ, varianceRatio, coverage, coverageAcrossSites, widening, disagreementRate } =
      await simulateRounds({ ...market, noise }, ROUNDS, 1);
    console.log(
      `${name}, ${noise}: bias ${biasZ.toFixed(1)} standard errors, variance ${varianceRatio.toFixed(3)} of the reported, ` +
        `coverage ${percent(coverage)} as promised and ${percent(coverageAcrossSites)} as shown, at ${widening.toFixed(2)} times the width`,
    );
    if (market.providers * market.demand <= 1) continue;
    const met = Math.abs(disagreementRate - 0.01) <= 0.003;
    reportTarget(`  false disagreement ${(100 * disagreementRate).toFixed(2)}%`, "1% ± 0.3", met);
  }
}
