/** `noisebid/provider`: the SDK for provider agents. */
export { NoisebidError } from "../../../packages/core/src/errors.js";
export { pricePerEpsilon, pricePerSample, priceTable } from "./prices.js";
export { startProvider } from "./start.js";
export type {
  DataSource,
  Level,
  Price,
  PrivacyBudget,
  Provider,
  ProviderEvents,
  ProviderOptions,
  ProviderStatus,
  RoundRecord,
} from "./types.js";
