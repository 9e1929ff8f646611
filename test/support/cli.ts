import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { eventually } from "./scratch.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = `${ROOT}dist/packages/cli/src/main.js`;

/** A real process, killed by its id when the test ends. */
export function start(command, args, options = {}) {
  const child = spawn(command, args.map(String), { ...options, env: { ...process.env, ...options.env } });
  const running = {
    pid: child.pid,
    stdout: "",
    stderr: "",
    kill: (signal) => child.kill(signal),
    ended: new Promise((resolve) =>
      child.on("close", (code, signal) => resolve({ ...running, code: code ?? signal })),
    ),
    prints: (pattern) => eventually(() => expect(running.stdout + running.stderr).toMatch(pattern)),
    /** Its JSON log lines. */
    logs: () =>
      running.stderr
        .split("\n")
        .slice(0, -1)
        .filter((line) => line.startsWith("{"))
        .map((line) => JSON.parse(line)),
  };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      running[stream] += text;
    });
  }
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await running.ended;
  });
  return running;
}

export const startCli = (args, options) => start(process.execPath, [CLI, ...args], options);

export const cli = (args, options) => startCli(args, options).ended;

/** Runs a command that must succeed, and parses what it prints. */
export async function cliJson(args, options) {
  const { code, stdout, stderr } = await cli([...args, "--json"], options);
  expect(code, stdout + stderr).toBe(0);
  return JSON.parse(stdout);
}
