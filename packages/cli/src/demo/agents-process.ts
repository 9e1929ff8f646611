// A process that hosts some of the demo's providers, each an SDK agent with its own key, state and connection.
import { join } from "node:path";
import { pricePerEpsilon, startProvider } from "../../../../services/provider-agent/src/index.js";
import { serveParent } from "../child-process.js";
import { DEMO_BUDGET, type DemoProvider } from "./providers.js";

export interface AgentsTask {
  servers: string;
  coordinator: string;
  folder: string;
  column: string;
  noise: "laplace" | "gaussian";
  providers: DemoProvider[];
}

serveParent<AgentsTask>(({ servers, coordinator, folder, column, noise, providers }) =>
  Promise.all(
    providers.map(async ({ name, values, pricePerEpsilon: rate }) => {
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
    }),
  ),
);
