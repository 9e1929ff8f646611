/** `noisebid/provider`: the SDK for provider agents. */
export { NoisebidError } from "#core";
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
} from "#provider";
export { pricePerEpsilon, pricePerSample, priceTable, startProvider } from "#provider";
