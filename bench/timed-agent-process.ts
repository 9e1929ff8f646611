// One SDK agent whose column can be switched between two data sets of the same size.
import { randomInt } from "node:crypto";
import { type ProviderOptions, pricePerEpsilon, startProvider } from "#provider";
import { serveMethods } from "./live/remote.js";

const ROWS = 500_000;
/** Stands for a parser or a driver that is slower on some values, which no care in the agent's own sum could mend. */
const EXTRA_STEPS_FOR_A_ONE = 8;

async function create(access: Pick<ProviderOptions, "servers" | "coordinator" | "stateDir">) {
  const dataSets = [new Uint8Array(ROWS), Uint8Array.from({ length: ROWS }, () => randomInt(2))];
  let bits = dataSets[0]!;
  let lastReadMs = 0;
  function* read(): Generator<number> {
    const startMs = performance.now();
    for (const bit of bits) {
      for (let step = 0; step < bit * EXTRA_STEPS_FOR_A_ONE; step++) Math.random();
      yield bit;
    }
    lastReadMs = performance.now() - startMs;
  }
  const provider = await startProvider({
    ...access,
    data: { bit: read },
    readTimeMs: 256,
    budget: { epsilon: 1e6 },
    price: pricePerEpsilon(10),
  });
  const connected = new Promise<void>((resolve) => provider.on("connected", () => resolve()));
  return {
    key: () => provider.publicKey,
    connected: () => connected,
    use(set: number): void {
      bits = dataSets[set]!;
    },
    lastReadMs: () => lastReadMs,
  };
}

export type TimedAgentApi = Awaited<ReturnType<typeof create>>;
serveMethods(create);
