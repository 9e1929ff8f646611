// One person with one bit, and a price of her own for each loss of privacy.
import { startProvider } from "noisebid/provider";

const provider = await startProvider({
  servers: process.env.NOISEBID_NATS ?? "nats://127.0.0.1:4222",
  coordinator: process.env.NOISEBID_COORDINATOR ?? "",
  stateDir: "individual-state",
  data: { smoker: [true] },
  budget: { epsilon: 6, maxEpsilonPerRound: 3 },
  price: ({ epsilon }) => 0.01 * Math.expm1(epsilon),
});
console.log("Ask the operator to enrol", provider.publicKey);

provider.on("declined", ({ reason }) => console.log(`Sat a round out: ${reason}`));
provider.on("ended", ({ outcome, amountMinor, epsilon }) => {
  console.log(
    `${outcome}: ${amountMinor} minor units for ε = ${epsilon}; ε = ${provider.status().budget?.left} is left`,
  );
});
process.once("SIGINT", () => provider.close());
