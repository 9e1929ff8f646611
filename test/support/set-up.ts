import { findNatsServer } from "#broker";

/** Once, before the test files start, so that they do not each download it. */
export default async function fetchBroker() {
  await findNatsServer();
}
