import { NoisebidError } from "./errors.js";
import { printable } from "./text.js";

/** A file that cannot be read as it stands. The message never holds its contents, so it is safe to log. */
export class DataError extends NoisebidError {
  readonly #excerpt: string | undefined;

  constructor(path: string, line: number | null, cause: string, excerpt?: string) {
    super("INVALID_INPUT", `${printable(path)}${line === null ? "" : `, line ${line}`}: ${cause}`);
    this.#excerpt = excerpt;
  }

  /** The message with what was found in the file, for its owner's own terminal. */
  reveal(): string {
    return this.#excerpt === undefined ? this.message : `${this.message} ${this.#excerpt}`;
  }
}
