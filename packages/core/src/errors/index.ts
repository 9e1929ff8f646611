// `#core/errors`: a door of its own, so that `--help` loads no schemas.

export { DataError } from "./data-error.js";
export { type ErrorCode, NoisebidError } from "./errors.js";
