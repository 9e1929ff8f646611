// An organisation that sells sample size and adds no noise, with its rows in a database.
import { setTimeout as sleep } from "node:timers/promises";
import { pricePerSample, startProvider } from "noisebid/provider";

const table = Array.from({ length: 5000 }, () => Math.random() < 0.2);

/** Reads a page at a time, as a database cursor would. */
async function* smokers() {
  for (let start = 0; start < table.length; start += 1000)
    yield await sleep(1, table.slice(start, start + 1000));
}

const provider = await startProvider({
  servers: process.env.NOISEBID_NATS ?? "nats://127.0.0.1:4222",
  coordinator: process.env.NOISEBID_COORDINATOR ?? "",
  stateDir: "panel-state",
  data: { smoker: smokers },
  noise: "none",
  minSampleRows: 30,
  price: pricePerSample(0.05),
});
console.log("Ask the operator to enrol", provider.publicKey);

provider.on("problem", ({ error }) => console.error(error));
process.once("SIGINT", () => provider.close());
