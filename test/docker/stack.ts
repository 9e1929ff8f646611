// The shipped Dockerfile and Compose file, under testcontainers.
import { execFile, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { jetstreamManager } from "@nats-io/jetstream";
import { DockerComposeEnvironment, GenericContainer, getContainerRuntimeClient, Wait } from "testcontainers";
import { expect } from "vitest";
import { connectOperator } from "#client";
import { randomHex } from "#core";
import { SigningKey } from "#protocol";
import { connectToBroker } from "#transport";
import { ROOT } from "../support/cli.js";
import { TestMarket } from "../support/market.js";
import { eventually, freePort } from "../support/scratch.js";

const NO_ENGINE =
  "The container tests need a Docker engine, and none answers. Start Docker, or run them with a private one: .ci/with-docker npm run test:docker";

export const BROKERS = ["nats-1", "nats-2", "nats-3"];
export const COORDINATORS = ["coordinator-1", "coordinator-2"];
export const AGENTS = ["agent-1", "agent-2", "agent-3", "agent-4"];

export class Stack extends TestMarket {
  project = `noisebid-test-${randomHex(4)}`;
  folder = mkdtempSync(join(tmpdir(), "noisebid-stack-"));
  isStandalone = spawnSync("docker", ["compose", "version"]).status !== 0;

  async build() {
    this.client = await getContainerRuntimeClient().catch(() => Promise.reject(new Error(NO_ENGINE)));
    this.docker = this.client.container.dockerode;
    const ports = [await freePort(), await freePort(), await freePort()];
    this.servers = ports.map((port) => `nats://127.0.0.1:${port}`);
    this.environment = {
      NOISEBID_IMAGE: this.project,
      ...Object.fromEntries(ports.map((port, at) => [`NOISEBID_PORT_${at + 1}`, String(port)])),
    };
    const { NOISEBID_BUILD_IMAGE: BUILD_IMAGE, NOISEBID_NODE_IMAGE: NODE_IMAGE } = process.env;
    await GenericContainer.fromDockerfile(ROOT, "deploy/Dockerfile")
      .withBuildArgs(NODE_IMAGE ? { BUILD_IMAGE, NODE_IMAGE } : {})
      .build(this.project, { deleteOnExit: false });
  }

  /** A command as the manual gives it, with `docker compose -f deploy/compose.yaml` pointed at this stack. */
  async shell(line) {
    const compose = `${this.isStandalone ? "docker-compose" : "docker compose"} -p ${this.project} -f ${ROOT}deploy/compose.yaml`;
    const script = line.replaceAll("docker compose -f deploy/compose.yaml", compose);
    const running = promisify(execFile)("sh", ["-ec", script], {
      cwd: this.folder,
      env: { ...process.env, ...this.environment },
    });
    running.child.stdin.end();
    return (await running).stdout;
  }

  async up() {
    await new DockerComposeEnvironment(join(ROOT, "deploy"), "compose.yaml")
      .withProjectName(this.project)
      .withEnvironment(this.environment)
      .withClientOptions(
        this.isStandalone ? { executable: { executablePath: "docker-compose", standalone: true } } : {},
      )
      .withDefaultWaitStrategy(Wait.forAll([]))
      .up();
    await this.attach();
  }

  /** Connects from the host with the stack's own keys. */
  async attach() {
    await this.operator?.close();
    const read = (service, file) =>
      this.shell(
        `docker compose -f deploy/compose.yaml run --rm --no-deps -T --entrypoint node ${service} -p "fs.readFileSync('${file}', 'utf8')"`,
      );
    const keyFile = join(this.folder, "operator.key");
    writeFileSync(keyFile, await read("operator", "operator.key"));
    this.key = SigningKey.fromSecretText((await read("coordinator-1", "coordinator.key")).trim());
    this.access = { servers: this.servers, coordinator: this.key.publicKey };
    this.operator = await eventually(() => connectOperator({ ...this.access, keyFile, timeoutMs: 90_000 }));
    const members = await eventually(async () => {
      const found = await this.operator.members();
      expect(found).toHaveLength(AGENTS.length + 1);
      return found;
    });
    this.agents = AGENTS.map((name) => ({
      publicKey: members.find((member) => member.name === name).key,
      status: async () =>
        JSON.parse(
          await this.exec(name, [
            "node",
            "/app/dist/packages/cli/src/main.js",
            "provider",
            "status",
            "--json",
          ]),
        ),
    }));
  }

  async container(service) {
    const label = [
      `com.docker.compose.project=${this.project}`,
      `com.docker.compose.service=${service}`,
      "com.docker.compose.oneoff=False",
    ];
    const [{ Id }] = await this.docker.listContainers({ all: true, filters: { label } });
    return this.docker.getContainer(Id);
  }

  /** Calls a method of the Docker API's container: kill, start, pause and so on. */
  async act(action, ...services) {
    await Promise.all(services.map(async (service) => (await this.container(service))[action]()));
  }

  async exec(service, command) {
    return (await this.client.container.exec(await this.container(service), command)).stdout;
  }

  async logs(service) {
    return String(await (await this.container(service)).logs({ stdout: true, stderr: true }));
  }

  /** Takes a service off a network, and resolves with the function that puts it back. */
  async cut(service, networkName, aliases = []) {
    const network = this.docker.getNetwork(`${this.project}_${networkName}`);
    const Container = (await this.container(service)).id;
    await network.disconnect({ Container });
    return () => network.connect({ Container, EndpointConfig: { Aliases: aliases } });
  }

  /** The log's stream, once all three replicas are up to date. */
  healthyStream() {
    return eventually(async () => {
      const connection = await connectToBroker(this.access, this.key);
      try {
        const { streams } = await jetstreamManager(connection);
        const [history, open] = await Promise.all(
          ["history", "open"].map((kind) => streams.info(`noisebid-${kind}-${this.key.publicKey}`)),
        );
        for (const { cluster } of [history, open])
          expect(cluster.replicas).toMatchObject([{ current: true }, { current: true }]);
        return history;
      } finally {
        await connection.close();
      }
    }, 120_000);
  }

  async remove() {
    await this.operator?.close();
    if (this.environment) {
      await this.shell(
        "docker compose -f deploy/compose.yaml kill; docker compose -f deploy/compose.yaml down --volumes --remove-orphans",
      );
      await this.docker
        .getImage(this.project)
        .remove()
        .catch(() => {});
    }
    rmSync(this.folder, { recursive: true });
  }
}
