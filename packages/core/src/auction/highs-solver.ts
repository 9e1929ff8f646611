import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { NoisebidError } from "../errors/errors.js";
import type { WorkerReport } from "./highs-worker.js";
import type { Allocation, Problem } from "./problem.js";

/** Past these sizes HiGHS takes minutes. */
const MAX_EXACT_PROVIDERS = 100;
const MAX_EXACT_LEVELS = 12;
const MAX_HIGHS_LP_COSTS = 40_000;
const TIME_LIMIT_MS = 600_000;
const IDLE_WORKER_MS = 5_000;

export interface Supervision {
  /** Called as the n + 1 programs are finished, under `exact` or by HiGHS. */
  onProgress?: (solved: number, total: number) => void;
  signal?: AbortSignal;
}

/** Why HiGHS cannot take this auction; `null` if it can. */
export function highsRefusal({ terms: { guarantee, levels }, providers }: Problem): string | null {
  const advice = `and this auction has ${providers} providers and ${levels.length} levels. Use the fast solver.`;
  if (guarantee === "exact" && (providers > MAX_EXACT_PROVIDERS || levels.length > MAX_EXACT_LEVELS)) {
    return `Under the exact guarantee HiGHS takes at most ${MAX_EXACT_PROVIDERS} providers and ${MAX_EXACT_LEVELS} levels, ${advice}`;
  }
  const isTooLarge = providers * levels.length > MAX_HIGHS_LP_COSTS;
  return isTooLarge ? `HiGHS takes at most ${MAX_HIGHS_LP_COSTS} costs, ${advice}` : null;
}

// One worker serves the process, a solve at a time, which bounds memory however many rounds clear at once.
let worker: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let queue: Promise<unknown> = Promise.resolve();

function retireWorker(): void {
  void worker?.terminate();
  worker = undefined;
}

export function solveWithHighs(problem: Problem, supervision: Supervision): Promise<Allocation> {
  const solving = queue.then(() => runOnWorker(problem, supervision));
  queue = solving.catch(() => {});
  return solving;
}

async function runOnWorker(problem: Problem, { onProgress, signal }: Supervision): Promise<Allocation> {
  signal?.throwIfAborted();
  clearTimeout(idleTimer);
  const script = createRequire(import.meta.url).resolve("#dist/packages/core/src/auction/highs-worker.js");
  worker ??= new Worker(script, { execArgv: [] });
  const running = worker;
  let unwatch = (): void => {};
  try {
    return await new Promise<Allocation>((resolve, reject) => {
      const fail = (message: string): void => reject(new NoisebidError("SOLVER_FAILED", message));
      const onAbort = (): void => reject(signal?.reason);
      const onError = (error: Error): void => fail(`HiGHS crashed: ${error.message}`);
      const onReport = (report: WorkerReport): void => {
        if ("solved" in report) onProgress?.(report.solved, problem.providers + 1);
        else if ("failure" in report) fail(report.failure);
        else resolve(report.allocation);
      };
      const limit = setTimeout(fail, TIME_LIMIT_MS, "HiGHS did not prove an optimum within ten minutes.");
      signal?.addEventListener("abort", onAbort);
      running.on("message", onReport).on("error", onError).postMessage(problem);
      unwatch = () => {
        clearTimeout(limit);
        signal?.removeEventListener("abort", onAbort);
        running.off("message", onReport).off("error", onError).unref();
      };
    });
  } catch (error) {
    retireWorker();
    throw error;
  } finally {
    unwatch();
    idleTimer = setTimeout(retireWorker, IDLE_WORKER_MS).unref();
  }
}
