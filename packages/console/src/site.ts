// What a console is made of. All its addresses lie in one folder, so every link is relative.
import type { Html } from "#report/page";

export interface Page {
  title: string;
  /** The path of the tab that it belongs under, if not its own. */
  tab?: string;
  body: Html;
  /** How soon the browser should draw it again. By default, never. */
  refreshMs?: number | undefined;
}

export interface Download {
  name: string;
  type: string;
  text: string;
}

export interface Routes {
  tabs: [path: string, label: string][];
  /** These change nothing. */
  pages: Record<string, (query: URLSearchParams) => Promise<Page | Download>>;
  /** Each gives the address to go to next. */
  actions: Record<string, (form: URLSearchParams) => Promise<string>>;
}

export interface Site extends Routes {
  role: "Analyst" | "Operator" | "Steward";
  /** The public key that it acts for. */
  key: string;
  /** Throws `UNAVAILABLE` while the market is out of reach. */
  requireMarket?(): Promise<void>;
}

export const link = (path: string, query: Record<string, string> | URLSearchParams): string =>
  `${path}?${new URLSearchParams(query)}`;
