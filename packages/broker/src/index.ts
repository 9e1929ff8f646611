// `#broker`: finding, configuring and running nats-server.

export { type BrokerSettings, brokerConfig } from "./config.js";
export { EmbeddedBroker } from "./embedded.js";
export { findNatsServer } from "./find.js";
export { closeConnectionOn, evictor, FIND_CONNECTIONS, MARKET_ACCOUNT, permitIssuer } from "./identities.js";
export { isNewEnough, OLDEST_BROKER } from "./version.js";
