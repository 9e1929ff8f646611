import { DataError, messageOf, NoisebidError } from "#core";
import { countRows, openStateFolder, RunningProvider, requireStateFolder } from "#provider";
import { readConfig } from "#provider/config";
import { stderrLogger } from "#system/logger";
import { aborted, catchInterruptions } from "../interruption.js";

export async function run(flags: { config: string }): Promise<void> {
  const settings = await readConfig(flags.config);
  requireStateFolder(settings.stateDir);
  for (const source of settings.data.values()) {
    await countRows(source).catch((error: unknown) => {
      // This command's output is a log, so it must not quote the file as `inspect` does.
      throw error instanceof DataError
        ? new NoisebidError(error.code, `${error.message} "noisebid provider inspect" shows more.`)
        : error;
    });
  }
  const provider = new RunningProvider(settings, await openStateFolder(settings.stateDir));
  const logger = stderrLogger();
  logger.info({ publicKey: provider.publicKey, market: settings.coordinator }, "agent has started");
  for (const name of ["connected", "declined", "awarded", "answered", "ended"] as const)
    provider.on(name, (event) => logger.info(event, name));
  for (const name of ["disconnected", "refused"] as const)
    provider.on(name, (event) => logger.warn(event, name));
  // Costs are the provider's trade secret, and logs travel.
  provider.on("bid", ({ round, column }) => logger.info({ round, column }, "bid"));
  provider.on("problem", ({ round, error }) => logger.error({ round, cause: messageOf(error) }, "problem"));

  await Promise.race([aborted(catchInterruptions()), provider.closed]);
  await provider.close();
  logger.info("agent has stopped");
}
