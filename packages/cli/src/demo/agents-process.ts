// A process that hosts some of the demo's providers, each an SDK agent with its own key, state and connection.
import { rm, rmdir } from "node:fs/promises";
import { join } from "node:path";
import type { Member } from "#protocol";
import { pricePerEpsilon, startProvider } from "#provider";
import { serveParent } from "#system";
import { DEMO_BUDGET, type DemoProvider } from "./providers.js";

export interface AgentsTask {
  servers: string;
  coordinator: string;
  folder: string;
  column: string;
  noise: "laplace" | "gaussian";
  providers: DemoProvider[];
}

let starting: Promise<Member>[] = [];

async function startAgent(
  { servers, coordinator, folder, column, noise }: AgentsTask,
  { name, values, pricePerEpsilon: rate }: DemoProvider,
): Promise<Member> {
  const { publicKey } = await startProvider({
    servers,
    coordinator,
    stateDir: join(folder, name),
    data: { [column]: values },
    noise,
    budget: DEMO_BUDGET,
    price: pricePerEpsilon(rate),
    // So that the paper's terms can be shown with any entrance reward.
    acceptLosses: true,
  });
  return { key: publicKey, role: "provider", name, rows: values.length };
}

/** After a kill -9 of the demo, an agent that is still starting can remake the folder that the supervisor deleted. */
async function removeState({ folder, providers }: AgentsTask): Promise<void> {
  await Promise.allSettled(starting);
  await Promise.allSettled(providers.map(({ name }) => rm(join(folder, name), { recursive: true })));
  // This succeeds only for the last process to leave.
  await rmdir(folder).catch(() => {});
}

serveParent<AgentsTask>((task) => {
  starting = task.providers.map((provider) => startAgent(task, provider));
  return Promise.all(starting);
}, removeState);
