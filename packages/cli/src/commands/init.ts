import { DEFAULT_CURRENCY } from "#core";
import { createMarket } from "../market-folder.js";
import { brokerOptions, marketPaths, settingsFromFlags } from "../market-settings.js";
import { facts, printJson } from "../output.js";
import { DEFAULT_MARKET_FOLDER, type JsonFlag, type MarketFlags } from "../program/options.js";

export async function init(
  flags: MarketFlags & JsonFlag & { currency?: string; decimals?: number },
): Promise<void> {
  const folder = flags.market ?? DEFAULT_MARKET_FOLDER;
  const currency = {
    code: flags.currency ?? DEFAULT_CURRENCY.code,
    decimals: flags.decimals ?? DEFAULT_CURRENCY.decimals,
  };
  const { settings } = await createMarket(folder, settingsFromFlags(flags), currency);
  const { servers } = brokerOptions(settings);
  if (flags.json)
    return printJson({ folder, coordinator: settings.coordinator, operator: settings.operator, servers });
  const paths = marketPaths(folder);
  console.log(
    facts([
      ["Market key", settings.coordinator],
      ["Broker", String(servers)],
      ["Give to members", settings.ca ? `${paths.settings}, ${paths.authority}` : paths.settings],
      ["Keep secret", `${paths.coordinatorKey}, ${paths.operatorKey}`],
      ["Next", `noisebid coordinator${flags.market ? ` --market ${folder}` : ""}`],
    ]),
  );
}
