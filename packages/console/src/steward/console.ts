// A steward's console. It reads the agent's files without their lock, and never reaches the market.
import { type RunningConsole, serve } from "../server.js";
import { accountReader } from "./account.js";
import { budgetPage } from "./budget.js";
import { dataRoutes } from "./data.js";
import { declinedPage, questionsPage } from "./questions.js";

export async function startStewardConsole(options: {
  /** The agent's config file. */
  config: string;
  port?: number | undefined;
}): Promise<RunningConsole> {
  const { config, port } = options;
  const data = dataRoutes(config);
  const readAccount = accountReader(config);
  return serve(
    {
      role: "Steward",
      key: (await readAccount()).publicKey,
      tabs: [
        ["", "Budget"],
        ["questions", "Questions"],
        ["declined", "Declined"],
        ["data", "Data"],
      ],
      pages: {
        "": async (query) => budgetPage(await readAccount(), query),
        questions: async (query) => questionsPage(await readAccount(), query),
        declined: async (query) => declinedPage(await readAccount(), query),
        ...data.pages,
      },
      actions: data.actions,
    },
    port,
  );
}
