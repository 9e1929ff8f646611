import { findNatsServer } from "../../packages/cli/src/broker/find.js";

/** Once, before the test files start, so that they do not each download it. */
export default async function fetchBroker() {
  await findNatsServer();
}
