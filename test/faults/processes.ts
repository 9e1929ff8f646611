// Coordinators and agents as real processes, so that they can be killed and paused.
import { join } from "node:path";
import { expect } from "vitest";
import { cliJson, startCli } from "../support/cli.js";
import { ROWS } from "../support/market.js";
import { eventually, scratchFile, scratchFolder } from "../support/scratch.js";

export async function startCoordinatorProcess(flags) {
  const coordinator = startCli(["coordinator", ...flags, "--http", "127.0.0.1:0"]);
  await coordinator.prints("coordinator is ready");
  coordinator.logged = (msg, round) =>
    eventually(
      () =>
        coordinator.logs().find((line) => line.msg === msg && line.round === round) ??
        expect.unreachable(`${msg}\n${coordinator.stderr}`),
    );
  return coordinator;
}

export async function killHard(running) {
  running.kill("SIGKILL");
  await running.ended;
}

export async function addAgentProcess(market, rate) {
  const config = ["--config", join(scratchFolder(), "provider.json")];
  const data = ["--data", scratchFile(`score\n${ROWS.join("\n")}`), "--column", "score"];
  const { publicKey } = await cliJson([
    "provider",
    "init",
    ...config,
    ...market.flags,
    ...data,
    "--epsilon",
    10,
    "--price-per-epsilon",
    rate,
  ]);
  await market.enrol(publicKey, "provider");
  const agent = {
    publicKey,
    status: () => cliJson(["provider", "status", ...config]),
    launch() {
      agent.process = startCli(["provider", "run", ...config]);
    },
    async start() {
      agent.launch();
      await agent.process.prints('"connected"');
    },
  };
  await agent.start();
  return agent;
}

/** What must hold after any fault: one verified settlement, no default, and every account in agreement. */
export async function expectSettledOnce(market, rounds, agents) {
  const states = [];
  for (const round of rounds) {
    expect(await market.operator.ended(round)).toMatchObject({
      status: "settled",
      result: { defaulted: 0, targetMet: true },
    });
    states.push(await market.audit(round));
  }
  const ledger = await market.operator.ledger();
  expect(ledger.rounds).toBe(rounds.length);
  expect(ledger.balances.reduce((total, { balanceMinor }) => total + balanceMinor, 0n)).toBe(0n);

  for (const agent of agents) {
    const sales = states.map(({ bidders }) => bidders.get(agent.publicKey));
    const paidMinor = sales.reduce((total, { outcome }) => total + outcome.paymentMinor, 0);
    const spent = sales.reduce((total, { estimate }) => total + (estimate?.loss.epsilon ?? 0), 0);
    expect(ledger.balances.find(({ key }) => key === agent.publicKey).balanceMinor).toBe(BigInt(paidMinor));
    await eventually(async () =>
      expect(await agent.status()).toMatchObject({
        budget: { spent: expect.closeTo(spent, 12), reserved: 0 },
        earnings: [{ amountMinor: paidMinor }],
        rounds: rounds.map(() => ({ outcome: "paid" })),
      }),
    );
  }
  return states;
}
