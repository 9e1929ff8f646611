import { mkdtempSync, readdirSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { brokerConfig, EmbeddedBroker, findNatsServer } from "#broker";
import { createMarket, marketPaths } from "#cli";
import { connectOperator } from "#client";
import { randomHex, type Variable, Z_95 } from "#core";
import {
  type ColumnOrder,
  type Order,
  type QuestionOrder,
  type RoundView,
  readKeyFile,
  Signer,
  SigningKey,
} from "#protocol";
import { connectToBroker, Link } from "#transport";
import type { AgentsApi, AgentsTask } from "./agents-process.js";
import { ROWS } from "./baseline.js";
import type { BaselineApi } from "./baseline-process.js";
import type { CoordinatorApi } from "./coordinator-process.js";
import { Remote } from "./remote.js";

const HOSTS = 2;
const TIMEOUT_MS = 240_000;
const DICTIONARY: Variable[] = [{ name: "score", kind: "number", low: 0, high: 10 }];
const WINDOWS = { bidWindowMs: 900_000, deliveryWindowMs: 900_000 };

/** The coordinator chooses the levels, and about a third of the providers are bought. */
export const orderFor = (providers: number): ColumnOrder => ({
  column: "score",
  bounds: [0, 10],
  targetVariance: 1.2 / providers,
  ...WINDOWS,
});

/** The same mean to the same accuracy, as `ask` would order it: sealed, and under the exact guarantee. */
export const questionFor = (providers: number): QuestionOrder => ({
  question: { kind: "mean", variable: "score" },
  margin: Z_95 * Math.sqrt(orderFor(providers).targetVariance),
  ...WINDOWS,
});

/** A shared connection speaks for many keys, which no enrolled member may; so it gets a login of its own. */
const withLoginFor = (config: string, { publicKey }: SigningKey): string =>
  config
    .replace("users: [{", `users: [{ nkey: ${publicKey} }, {`)
    .replace("auth_users: [", `auth_users: [${publicKey}, `);

/** The real broker (authentication and fsync on), the real coordinator, and enrolled, connected agents. */
export async function startLiveMarket(
  providers: number,
  { agentsPerConnection = 1, questions = false } = {},
) {
  const folder = mkdtempSync(join(tmpdir(), "noisebid-bench-"));
  const paths = marketPaths(folder);
  const { key, settings } = await createMarket(folder);
  const sharedKey = agentsPerConnection > 1 ? SigningKey.generate() : null;
  const shipped = brokerConfig(key, { listen: { host: "127.0.0.1", port: 0 }, storeDir: paths.store });
  const config = sharedKey ? withLoginFor(shipped, sharedKey) : shipped;
  const broker = new EmbeddedBroker(
    { program: await findNatsServer(), config, storeDir: paths.store, scratchDir: folder },
    console.error,
  );
  const servers = `nats://127.0.0.1:${await broker.ready}`;

  const children: Remote<never>[] = [];
  async function launch<Api extends CoordinatorApi | AgentsApi | BaselineApi>(
    name: string,
    task: object,
  ): Promise<Remote<Api>> {
    const child = new Remote<Api>(`bench/live/${name}-process.js`, task);
    children.push(child as Remote<never>);
    await child.ready;
    return child;
  }
  const keyFile = paths.coordinatorKey;
  const startCoordinator = () =>
    launch<CoordinatorApi>("coordinator", {
      servers,
      keyFile,
      operator: settings.operator,
      logLevel: "warn",
    });
  const coordinator = await startCoordinator();
  const operator = await connectOperator({
    servers,
    coordinator: key.publicKey,
    keyFile: paths.operatorKey,
    timeoutMs: TIMEOUT_MS,
  });
  if (questions) await operator.setDictionary(DICTIONARY);
  // `ask` would add a dry run before the round and an audit after it, so orders go over a line of their own.
  const signer = new Signer(await readKeyFile(paths.operatorKey), key.publicKey);
  const connection = await connectToBroker({ servers }, signer.key);
  const link = new Link(connection, signer, { onNotice() {}, onRejected: console.error }, "operator");

  const hosts = await Promise.all(
    Array.from({ length: HOSTS }, async (_, seed) => {
      const task: AgentsTask = {
        servers,
        coordinator: key.publicKey,
        journal: join(folder, `host-${seed}.journal`),
        seed,
        count: Math.floor((providers + seed) / HOSTS),
        dictionary: questions ? DICTIONARY : null,
        sharing: sharedKey && { agents: agentsPerConnection, secret: sharedKey.revealSecretText() },
      };
      const host = await launch<AgentsApi>("agents", task);
      await operator.enrol(
        (await host.call("keys")).map((key, at) => ({
          key,
          role: "provider",
          name: `provider-${seed}-${at}`,
          rows: ROWS,
        })),
      );
      await host.call("connect");
      return host;
    }),
  );
  return {
    operator,
    coordinator,
    hosts,
    startCoordinator,
    open(order: Order): Promise<RoundView> {
      const content = { order, idempotencyKey: randomHex(16), maxCostMinor: null, sentAtMs: Date.now() };
      return link.query<"open">(signer.sign("open", content), TIMEOUT_MS);
    },
    startBaseline: () => launch<BaselineApi>("baseline", { servers, keyFile }),
    storeBytes: (): number =>
      readdirSync(paths.store, { recursive: true, encoding: "utf8" }).reduce(
        (total, file) => total + (statSync(join(paths.store, file), { throwIfNoEntry: false })?.size ?? 0),
        0,
      ),
    async stop(): Promise<void> {
      await Promise.all([operator.close(), connection.close()]);
      await Promise.all(children.map((child) => child.stop()));
      await broker.stop();
    },
  };
}
