import { Client, type ClientConfig, type QueryArrayResult } from "pg";
import { messageOf } from "#core";
import { withoutPassword } from "../database-url.js";
import type { Place } from "../source.js";
import { explain } from "./failures.js";
import { settingsFor } from "./settings.js";

const ANSWER_MS = 300_000;

export type Answer = QueryArrayResult<(string | null)[]>;

/** One connection, in one read-only transaction. Its errors are safe to log. */
export class Session {
  readonly url: string;
  readonly #signal: AbortSignal | undefined;
  #client: Client | undefined;
  #firstFault: unknown;
  #isBusy = false;
  #isReadingRows = false;

  private constructor(place: Place) {
    this.url = withoutPassword(place.path);
    this.#signal = place.signal;
    this.#signal?.addEventListener("abort", this.close);
  }

  static async open(place: Place): Promise<Session> {
    const { config, mayGoPlain } = await settingsFor(place);
    const session = new Session(place);
    await session.#guarded(async () => {
      const client = await session.#connect(config).catch((error) => {
        if (!mayGoPlain || !/does not support SSL/.test(messageOf(error))) throw error;
        return session.#connect({ ...config, ssl: false });
      });
      // So that the server drops a slow query once we hang up. Older servers, and those on Windows, cannot.
      await client.query("SET client_connection_check_interval = 1000").catch(() => {});
      await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
        SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = iso_8601; SET LOCAL extra_float_digits = 3;
        SET LOCAL cursor_tuple_fraction = 1; SET LOCAL synchronize_seqscans = off`);
    });
    return session;
  }

  async #connect(config: ClientConfig): Promise<Client> {
    this.#signal?.throwIfAborted();
    this.#client = new Client({ ...config, query_timeout: ANSWER_MS });
    // A loss between two queries comes only as an event, which would end the process if nothing listened.
    this.#client.on("error", (error) => {
      this.#firstFault ??= error;
    });
    await this.#client.connect();
    return this.#client;
  }

  async #guarded<T>(work: () => Promise<T>): Promise<T> {
    this.#isBusy = true;
    try {
      const result = await work();
      this.#isBusy = false;
      return result;
    } catch (error) {
      this.close();
      this.#signal?.throwIfAborted();
      throw explain(this.url, this.#firstFault ?? error, !this.#isReadingRows);
    }
  }

  /** The extended protocol takes one statement, so that no text can end the transaction and go on outside it. */
  ask(text: string, values: string[] = []): Promise<Answer> {
    const query = { text, values, rowMode: "array", queryMode: "extended" } as const;
    return this.#guarded(() => this.#client!.query(query));
  }

  fetch(cursor: string, count: number): Promise<Answer> {
    this.#isReadingRows = true;
    return this.ask(`FETCH ${count} FROM ${cursor}`);
  }

  /** Never waits, since the server may be gone. Hanging up rolls the transaction back. */
  readonly close = (): void => {
    this.#signal?.removeEventListener("abort", this.close);
    if (!this.#isBusy) this.#client?.end().catch(() => {});
    this.#client?.connection.stream.destroy();
  };
}
