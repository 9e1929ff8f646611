// An organisation that answers questions about its patients. This is a whole provider agent.
import { pricePerEpsilon, startProvider } from "noisebid/provider";

/** Made up. A real agent would stream its rows from a database. */
const visits = Array.from({ length: 3000 }, (_, visit) => ({
  patient: visit % 1000,
  gender: visit % 2 === 0 ? "F" : "M",
  weight_lb: 120 + 80 * Math.random(),
}));

const provider = await startProvider({
  servers: process.env.NOISEBID_NATS ?? "nats://127.0.0.1:4222",
  coordinator: process.env.NOISEBID_COORDINATOR ?? "", // the market's public key
  stateDir: "hospital-state",
  dictionary: [
    { name: "weight", kind: "number", unit: "kg", low: 30, high: 200 },
    { name: "sex", kind: "category", categories: ["female", "male"] },
  ],
  rows: visits,
  person: "patient",
  mapping: {
    weight: { column: "weight_lb", scale: 0.4536 },
    sex: { column: "gender", recode: { F: "female", M: "male" } },
  },
  budget: { epsilon: 4, maxEpsilonPerRound: 1 },
  price: pricePerEpsilon(40),
});
console.log("Ask the operator to enrol", provider.publicKey);
