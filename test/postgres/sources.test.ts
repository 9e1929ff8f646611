// Each source through `provider init`, `inspect` and `run`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startCluster } from "../../bench/sources/cluster.js";
import { rowsXml, workbookParts, zipped } from "../../bench/sources/write-workbook.js";
import { cliJson, startCli } from "../support/cli.js";
import { DICTIONARY, questionMarket } from "../support/questions.js";
import { eventually, scratchFile, scratchFolder } from "../support/scratch.js";
import { startRelay } from "./relay.js";

const NAMES = ["id", "age", "sex"];
const PEOPLE = Array.from({ length: 3000 }, (_, at) => [
  `p${at}`,
  at % 3 ? (at % 3) * 30 + 0.1 : null,
  at % 2 ? "male" : "female",
]);
const MEAN_AGE = 45.1;
const QUESTION = { kind: "mean", variable: "age", margin: 0.01, census: true, entranceReward: 5000 };

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  const values = PEOPLE.map(([id, age, sex]) => `('${id}', ${age}, '${sex}')`);
  await cluster.sql(
    `CREATE TABLE people (id text, age real, sex char(8)); INSERT INTO people VALUES ${values}`,
  );
});
afterAll(() => cluster?.remove());

async function startAgent(market, ...data) {
  const where = { cwd: scratchFolder(), env: { PGPASSWORD: cluster.password } };
  const dictionary = scratchFile(JSON.stringify({ variables: DICTIONARY }), "dictionary.json");
  const terms = ["--dictionary", dictionary, "--person", "id", "--epsilon", 1e6, "--price-per-epsilon", 0.01];
  const { publicKey } = await cliJson(
    ["provider", "init", ...market.flags, "--data", ...data, ...terms],
    where,
  );
  await market.enrol(publicKey, "provider", undefined, PEOPLE.length);
  const agent = startCli(["provider", "run"], where);
  await agent.prints('"connected"');
  return Object.assign(agent, {
    config: readFileSync(join(where.cwd, "provider.json"), "utf8"),
    budget: async () => (await cliJson(["provider", "status"], where)).budget,
  });
}

test("every source gives the CSV's answers", async () => {
  const csv = [NAMES, ...PEOPLE].join("\n");
  const sheets = { Notes: rowsXml([["none"]]), People: rowsXml([NAMES, ...PEOPLE]) };
  const columnData = NAMES.map((name, at) => ({
    name,
    type: name === "age" ? "FLOAT" : "STRING",
    data: PEOPLE.map((row) => row[at]),
  }));
  const sources = [
    [scratchFile(csv)],
    [scratchFile(gzipSync(csv))],
    [scratchFile(zipped(workbookParts({ sheets }))), "--sheet", "People"],
    [scratchFile(Buffer.from(parquetWriteBuffer({ columnData })))],
    [cluster.url, "--query", "SELECT * FROM people", "--password-file", scratchFile(cluster.password)],
  ];
  const [ofCsv, ...others] = await Promise.all(
    sources.map(async (data) => {
      const { rows, skipped, mean } = await cliJson([
        "provider",
        "inspect",
        "--data",
        ...data,
        "--column",
        "age",
        "--bounds",
        "0,100",
      ]);
      return { rows, skipped, mean };
    }),
  );
  expect(ofCsv).toEqual({ rows: 2000, skipped: 1000, mean: expect.closeTo(MEAN_AGE, 9) });
  expect(others).toEqual(others.map(() => ofCsv));

  const { market, analyst } = await questionMarket(0);
  const agents = await Promise.all(sources.map((data) => startAgent(market, ...data)));
  const { figures } = await analyst.ask(QUESTION);
  // The tolerance is ten margins.
  expect(Math.abs(figures[0].estimate - MEAN_AGE)).toBeLessThan(0.1);
  for (const agent of agents) await agent.prints('"answered"');
});

test("a database that is lost in mid-read costs a declined round, and no privacy", async () => {
  const { market, analyst } = await questionMarket(0);
  const relay = await startRelay(cluster, null, 20_000);
  const agent = await startAgent(
    market,
    relay.url.replace("@", `:${encodeURIComponent(cluster.password)}@`),
    "--table",
    "people",
  );

  relay.fault = "cut";
  await expect(analyst.ask(QUESTION)).rejects.toThrow();
  await agent.prints(/connection to the database was lost.*"declined"/s);
  expect(await agent.budget()).toMatchObject({ spent: 0, reserved: 0 });

  relay.fault = null;
  expect(Math.abs((await analyst.ask(QUESTION)).figures[0].estimate - MEAN_AGE)).toBeLessThan(0.1);
  await eventually(async () => expect((await agent.budget()).spent).toBeGreaterThan(0));
  expect(agent.config + agent.stderr).not.toContain("s3cret");
});
