// A round played straight through the state machine, with no network, for tests that need a transcript.

import { solveRound } from "#audit";
import { decide, openingEvent, quoteFor } from "#coordinator";
import { Signer, SigningKey, transcriptLine } from "#protocol";
import { apply, biddersInOrder, isBought } from "#round";

const marketKey = SigningKey.generate();
export const coordinator = new Signer(marketKey, marketKey.publicKey);

const signers = [];
export function providerSigner(index) {
  signers[index] ??= new Signer(marketKey.deriveKey(`provider ${index}`, "user"), coordinator.market);
  return signers[index];
}

export function openingFor(order, providers, salt = 0, now = 1_800_000_000_000, signer = coordinator) {
  const roster = { rowCounts: Array(providers).fill(100), position: providers };
  const quote = quoteFor(order, roster, { code: "credits", decimals: 2 });
  const round = salt.toString(16).padStart(32, "0");
  return openingEvent({ round, analyst: signer.market, order, quote, roster, seedSalt: round }, now, signer);
}

/**
 * `providers` have a `name`, `costs` (`null` to decline) and a `value(variance)` (`null` to default).
 * `cheat` may rewrite each decision's events before they count, as a dishonest coordinator with the real key could.
 */
export async function playRound(order, providers, cheat = (events) => events) {
  const events = [openingFor(order, providers.length)];
  const state = apply(null, events[0]);
  const { round, openedAtMs } = state.announcement;
  const step = (input, now = openedAtMs) => {
    for (const event of cheat(decide(state, input, now, coordinator), state)) {
      events.push(event);
      apply(state, event);
    }
  };
  const receive = (message, name) => step({ type: "message", message, name, enrolledAt: 0 });

  step({ type: "claim", instance: "a".repeat(32), afterOutage: false });
  const about = { round, announcement: state.announcementDigest };
  const byKey = new Map();
  providers.forEach((provider, index) => {
    const signer = providerSigner(index);
    byKey.set(signer.key.publicKey, { ...provider, signer });
    const { costs, name } = provider;
    receive(
      costs ? signer.sign("bid", { ...about, costs, nonce: "0".repeat(32) }) : signer.sign("decline", about),
      name,
    );
  });
  step({ type: "advance" });
  step(
    await solveRound(state, {}).then(
      (solution) => ({ type: "solved", solution }),
      ({ code, message }) => ({ type: "cancel", reason: { code, message } }),
    ),
  );
  for (const { bid, outcome } of state.result ? [] : biddersInOrder(state).filter(isBought)) {
    const {
      signer,
      value,
      loss = { noise: "laplace", epsilon: 0.3 / Math.sqrt(outcome.variance) },
    } = byKey.get(bid.sender);
    if (value)
      receive(
        signer.sign("estimate", {
          round,
          variance: outcome.variance,
          value: value(outcome.variance),
          rows: 100,
          loss,
        }),
      );
  }
  step({ type: "deadline" }, state.deadlineMs);
  return { state, events, text: events.map(transcriptLine).join("") };
}
