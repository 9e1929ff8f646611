// Consoles on a test's market, and a client that asks them as a browser would.
import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { dirname, join } from "node:path";
import { parseHTML } from "linkedom";
import { onTestFinished } from "vitest";
import { startConsole } from "#console";
import { DICTIONARY } from "./questions.js";
import { scratchFile } from "./scratch.js";

export const HOSTILE = `<img src=x onerror="document.title=1">'&amp;</svg><script>1</script>`;

export async function consoleFor(market, keyFile) {
  const running = await startConsole({ ...market.access, keyFile });
  onTestFinished(running.close);
  return running.url;
}

/** A config for a site whose agent is running, over a file with a code for "missing" in it. */
export function stewardConfig(market, site, budget) {
  const rows = Array.from({ length: 200 }, (_, at) => `${at % 40 ? 20 + (at % 60) : 999},male,${at % 9}`);
  const file = scratchFile(["age,sex,dose", ...rows].join("\n"));
  const config = join(dirname(file), "provider.json");
  const rest = { budget, data: { file }, dictionary: DICTIONARY, price: { perEpsilon: 10 } };
  writeFileSync(config, JSON.stringify({ version: 1, ...market.access, stateDir: site.stateDir, ...rest }));
  return config;
}

/** Unlike `fetch`, it sends the headers that it is given. */
export const exchange = (url, headers = {}, form = undefined) =>
  new Promise((resolve, reject) => {
    const sent = request(url, { method: form ? "POST" : "GET", headers }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    });
    sent.on("error", reject).end(form && String(new URLSearchParams(form)));
  });

export async function visit(url) {
  const [setCookie] = (await exchange(url)).headers["set-cookie"];
  const cookie = setCookie.split(";")[0];
  const get = (path) => exchange(new URL(path, url), { cookie });
  const page = async (path) => parseHTML((await get(path)).text).document;
  return {
    setCookie,
    cookie,
    get,
    page,
    text: async (path) => (await page(path)).querySelector("main").textContent,
    post: async (path, form) =>
      JSON.parse((await exchange(new URL(path, url), { cookie, origin: new URL(url).origin }, form)).text),
    /** What the page's Buy button would send; `null` if it has none. */
    async purchase(path) {
      const fields = [...(await page(path)).querySelectorAll("#buy-form input")];
      return fields.length > 0 ? Object.fromEntries(fields.map(({ name, value }) => [name, value])) : null;
    },
  };
}
