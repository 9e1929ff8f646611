import { realpath, rename, rm, stat } from "node:fs/promises";
import { fileError, randomHex } from "#core";
import { parseConfig, readConfigFile, settingsOf } from "#provider/config";
import { createFile } from "#system";
import { dataConfigFrom } from "../data-config.js";
import { configText, relativeToConfig, settle } from "../data-setup.js";
import { facts, printJson } from "../output.js";
import type { DataFlags } from "../program/data-options.js";
import type { JsonFlag } from "../program/options.js";

async function replaceFile(path: string, content: string): Promise<void> {
  const target = await realpath(path);
  const draft = `${target}.${randomHex(4)}.new`;
  await createFile(draft, content, (await stat(target)).mode);
  await rename(draft, target).catch(async (error: unknown) => {
    await rm(draft, { force: true });
    throw fileError("write", path, error);
  });
}

export async function relist(flags: DataFlags & JsonFlag & { config: string }): Promise<void> {
  const { config: path } = flags;
  const earlier = await readConfigFile(path);
  const wanted = await dataConfigFrom(flags, parseConfig(earlier, path), relativeToConfig(path));
  const { settled, rows, survey } = await settle(flags, wanted, path);
  const config = { ...earlier, dictionary: undefined, mapping: undefined, person: undefined, ...settled };
  settingsOf(parseConfig(config, path), path);
  await replaceFile(path, configText(config));

  const { people, readTimeMs } = settled;
  if (flags.json)
    return printJson({
      config: path,
      rows,
      people,
      peopleBefore: earlier.people,
      readTimeMs,
      findings: survey.findings,
    });
  const lines: [string, string][] = [
    ["Read time", `${readTimeMs} ms are allowed for each read`],
    ["Next", `restart the agent; if ${rows} is far from your enrolled --rows, tell the operator`],
  ];
  const change =
    earlier.people === people
      ? "as before"
      : `was ${earlier.people ?? "not listed"}; everyone can see the difference`;
  if (people) lines.unshift(["People", `${people} (${change})`]);
  console.log(facts(lines));
}
