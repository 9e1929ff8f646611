// Fills the Compose stack's volumes, once. Each service gets only the secrets that it needs.
import { existsSync } from "node:fs";
import { chown, copyFile, readdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { brokerConfig } from "#broker";
import { createMarket, dealRows, loadDemoData } from "#cli";
import { randomHex } from "#core";
import type { SigningKey } from "#protocol";
import { createKeyFile, type Member, VERSION } from "#protocol";
import { openStateFolder } from "#provider";

const NODES = [1, 2, 3];
const AGENTS = 4;
const OWNER = 1000;

// Plaintext, because the stack's networks are private and its ports are published on loopback only.
const servers = NODES.map((node) => `nats://nats-${node}:4222`);
const inVolume = (service: string, file = ""): string => join("/stack", service, file);

async function setUpBrokers(key: SigningKey): Promise<void> {
  const common = brokerConfig(key, {
    listen: { host: "0.0.0.0", port: 4222 },
    storeDir: "/data/store",
    allowPlaintext: true,
  });
  const password = randomHex(32);
  for (const node of NODES) {
    const cluster = `
server_name: nats-${node}
cluster {
  name: noisebid
  port: 6222
  advertise: "route-${node}:6222"
  ping_interval: "2s"
  authorization { user: route, password: "${password}" }
  routes: [${NODES.filter((other) => other !== node)
    .map((other) => `"nats://route:${password}@route-${other}:6222"`)
    .join(", ")}]
}
`;
    await writeFile(inVolume(`nats-${node}`, "nats.conf"), common + cluster, { mode: 0o600 });
  }
}

async function setUpAgents(coordinator: string): Promise<Member[]> {
  const { column, values } = await loadDemoData({});
  const members: Member[] = [];
  for (const [index, provider] of dealRows(values, AGENTS).entries()) {
    const name = `agent-${index + 1}`;
    const config = {
      version: VERSION,
      servers,
      allowPlaintext: true,
      coordinator,
      stateDir: "state",
      data: { file: "data.csv", columns: [column] },
      budget: { epsilon: 20, maxEpsilonPerRound: 1 },
      price: { perEpsilon: Math.round(provider.pricePerEpsilon) },
    };
    await writeFile(inVolume(name, "provider.json"), JSON.stringify(config, null, 2));
    await writeFile(inVolume(name, "data.csv"), `${column}\n${provider.values.join("\n")}\n`);
    const state = await openStateFolder(inVolume(name, "state"));
    await state.close();
    members.push({ key: state.key.publicKey, role: "provider", name, rows: provider.values.length });
  }
  return members;
}

const membersFile = inVolume("operator", "members.json");
if (!existsSync(membersFile)) {
  if ((await readdir(inVolume("operator"))).length > 0) {
    console.error(
      'An earlier set-up was interrupted. Clear its volumes with "docker compose down --volumes", and start again.',
    );
    process.exit(1);
  }
  const { key } = await createMarket(inVolume("operator"), { nats: servers, allowPlaintext: true });
  for (const service of ["coordinator-1", "coordinator-2", "analyst"]) {
    const files = service === "analyst" ? ["market.json"] : ["market.json", "coordinator.key"];
    for (const file of files) await copyFile(inVolume("operator", file), inVolume(service, file));
  }
  for (const file of ["coordinator.key", "nats.conf"]) await rm(inVolume("operator", file));
  await setUpBrokers(key);

  const analyst = await createKeyFile(inVolume("analyst", "analyst.key"));
  const members: Member[] = [
    ...(await setUpAgents(key.publicKey)),
    { key: analyst.publicKey, role: "analyst", name: "analyst", rows: null },
  ];
  await writeFile(`${membersFile}.tmp`, JSON.stringify(members));
  for (const entry of await readdir("/stack", { recursive: true }))
    await chown(inVolume(entry), OWNER, OWNER);
  await rename(`${membersFile}.tmp`, membersFile);
  console.log(`Made market ${key.publicKey}`);
}
