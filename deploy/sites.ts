// The stack's providers: groups of national teams at Rio 2016 (Matt Riggott, from IOC data).
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

export interface Site {
  service: string;
  region: string;
  teams: string;
  pricePerEpsilon: number;
}

export const FILE_SITES: Site[] = [
  { service: "agent-1", region: "North America", teams: "CAN CUB JAM MEX USA", pricePerEpsilon: 60 },
  { service: "agent-2", region: "South America", teams: "ARG BRA COL VEN", pricePerEpsilon: 40 },
  { service: "agent-3", region: "East Asia", teams: "CHN JPN KOR", pricePerEpsilon: 50 },
];
export const DATABASE_SITE: Site = {
  service: "agent-4",
  region: "Western Europe",
  teams: "ESP FRA GBR GER",
  pricePerEpsilon: 30,
};

export const DICTIONARY_FILE = "/app/deploy/dictionary.csv";
const SAMPLE_FILE = createRequire(import.meta.url).resolve("@observablehq/sample-datasets/olympians.csv");
/** Its columns nationality, sex, date_of_birth, height and weight. */
const ATHLETE = /,([A-Z]{3}),(female|male),(\d{4})-\d\d-\d\d,([\d.]*),(\d+),/g;

/** Only those with a weight, since a column round makes public how many have one. */
export function athletesOf({ teams }: Site): { rows: number; csv: string } {
  const lines = [...readFileSync(SAMPLE_FILE, "utf8").matchAll(ATHLETE)]
    .filter(([, team]) => teams.split(" ").includes(team!))
    .map(([, , sex, born, height, weight]) => [2016 - Number(born), height, weight, sex].join());
  return { rows: lines.length, csv: `age,height,weight,sex\n${lines.join("\n")}\n` };
}

/** Runs `provider init` as the site's steward would. What it says of the data is private, so it is not shown. */
export function initProvider(folder: string, site: Site, dataFlags: string[]): void {
  const flags = [
    ["--market", ".", "--dictionary", DICTIONARY_FILE, "--column", "weight"],
    ["--epsilon", "20", "--max-epsilon-per-round", "1", "--price-per-epsilon", String(site.pricePerEpsilon)],
    dataFlags,
  ].flat();
  execFileSync(process.execPath, ["/app/dist/packages/cli/src/main.js", "provider", "init", ...flags], {
    cwd: folder,
    stdio: "pipe",
  });
}
