// Buys the mean weight of women and of men, to ±4 kg, for at most 300. It needs an enrolled key in NOISEBID_KEY.
import { connectAnalyst } from "noisebid";

const analyst = await connectAnalyst({
  servers: process.env.NOISEBID_NATS ?? "nats://127.0.0.1:4222",
  coordinator: process.env.NOISEBID_COORDINATOR ?? "",
  keyFile: process.env.NOISEBID_KEY ?? "analyst.key",
});
try {
  const answer = await analyst.ask({
    kind: "mean",
    variable: "weight",
    by: "sex",
    sd: 15,
    margin: 4,
    budget: 300,
  });
  for (const warning of answer.warnings) console.error(warning);
  console.log(JSON.stringify(answer.figures));
} finally {
  await analyst.close();
}
