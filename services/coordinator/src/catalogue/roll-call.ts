import { NoisebidError, randomHex } from "#core";
import type { Context } from "../context.js";

/**
 * Which of these members are connected now. Nobody answers a roll call: the broker itself reports each inbox that has
 * no listener, and does so before it confirms the flush. The message is a signed reply to nothing, which any agent ignores.
 */
export async function whoIsOnline(
  { connection, subjects, signer }: Context,
  members: readonly string[],
): Promise<Set<string>> {
  const online = new Set(members);
  const absences = `${subjects.root}.absent.${randomHex(6)}`;
  const subscription = connection.subscribe(`${absences}.*`, {
    callback: (_, { subject }) => void online.delete(subject.slice(absences.length + 1)),
  });
  const call = Buffer.from(JSON.stringify(signer.sign("reply", { to: "0".repeat(64), body: {} })));
  try {
    for (const key of members)
      connection.publish(`${subjects.inbox(key)}.roll`, call, { reply: `${absences}.${key}` });
    await connection.flush();
  } catch {
    throw new NoisebidError("UNAVAILABLE", "The connection to the broker was lost. Try again.");
  } finally {
    subscription.unsubscribe();
  }
  return online;
}
