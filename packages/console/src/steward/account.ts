import { Book, type ProviderStatus, readStateFolder, statusOf } from "#provider";
import { readConfig } from "#provider/config";

export const REFRESH_MS = 3000;

export interface Account extends ProviderStatus {
  /** The ε spent in all, after each answer. Under (ε, δ) that is less than the sum of the rounds' own. */
  spending: { atMs: number; epsilon: number }[];
}

export async function readAccount(config: string): Promise<Account> {
  const settings = await readConfig(config);
  const book = new Book();
  const spending: Account["spending"] = [];
  const key = await readStateFolder(settings.stateDir, (entry) => {
    book.apply(entry);
    if (entry.kind === "answer" && settings.budget)
      spending.push({
        atMs: book.open.get(entry.round)!.bidAtMs,
        epsilon: book.spent.epsilon(settings.budget.delta),
      });
  });
  return { ...statusOf(key, book, settings), spending };
}
