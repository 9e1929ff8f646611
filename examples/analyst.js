// Buys a proportion to ±0.08 for at most 100, then audits the round. It needs an enrolled key in NOISEBID_KEY.
import { writeFile } from "node:fs/promises";
import { connectAnalyst, verifyTranscript } from "noisebid";

const coordinator = process.env.NOISEBID_COORDINATOR ?? "";
const analyst = await connectAnalyst({
  servers: process.env.NOISEBID_NATS ?? "nats://127.0.0.1:4222",
  coordinator,
  keyFile: process.env.NOISEBID_KEY ?? "analyst.key",
});
try {
  const { round } = await analyst.open({ column: "smoker", bounds: [0, 1], margin: 0.08, budget: 100 });
  const { result } = await analyst.ended(round);
  await writeFile("transcript.jsonl", analyst.transcript(round));
  await verifyTranscript("transcript.jsonl", { coordinator });
  console.log(JSON.stringify(result));
} finally {
  await analyst.close();
}
