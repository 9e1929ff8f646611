// An organisation that adds noise. This is a whole provider agent.
import { pricePerEpsilon, startProvider } from "noisebid/provider";

const provider = await startProvider({
  servers: process.env.NOISEBID_NATS ?? "nats://127.0.0.1:4222",
  coordinator: process.env.NOISEBID_COORDINATOR ?? "", // the market's public key
  stateDir: "clinic-state",
  data: { smoker: Array.from({ length: 400 }, () => Math.random() < 0.2) },
  budget: { epsilon: 2, maxEpsilonPerRound: 0.5 },
  price: pricePerEpsilon(40),
});
console.log("Ask the operator to enrol", provider.publicKey);
