import { parse, withTargetVariance } from "#core";
import type { RoundView } from "#protocol";
import { checked, columnOrder, type Order, roundEvent, transcriptLine } from "#protocol";
import { Bell } from "#system";
import { isTransient } from "#transport";
import { accountOver } from "./account.js";
import type { AnalystClient } from "./analyst-types.js";
import { questionsOver } from "./asking.js";
import { openRound } from "./opening.js";
import type { Session } from "./session.js";
import type { RoundOrder, Rounds } from "./types.js";

const POLL_MS = 500;
const PHASE_ORDER: Record<RoundView["status"], number> = {
  bidding: 0,
  clearing: 1,
  delivering: 2,
  settled: 3,
  cancelled: 3,
};

const toOrder = (given: RoundOrder): Order => parse(columnOrder, withTargetVariance(given), "order");

export function analystOver(session: Session): AnalystClient {
  const client: Rounds = {
    quote: async (given) => session.ask("quote", { order: toOrder(given) }),
    open: async (given, options = {}) => openRound(session, toOrder(given), options),
    show: (round) => session.ask("show", { round }),
    cancel: (round, reason = "no reason given") => session.ask("cancel", { round, reason }),
    watch: (round) => watch(session, round),
    close: () => session.close(),

    async ended(round) {
      let latest: RoundView | undefined;
      for await (const view of watch(session, round)) latest = view;
      return latest!;
    },

    async list() {
      const views = new Map<string, RoundView>();
      const open: string[] = [];
      for await (const page of session.listing(0)) {
        open.push(...page.open);
        for (const { view } of page.ended) views.set(view.round, view);
      }
      for (const round of open) if (!views.has(round)) views.set(round, await client.show(round));
      return [...views.values()].sort((a, b) => a.openedAtMs - b.openedAtMs);
    },

    async *transcript(round) {
      for await (const event of session.events(round))
        yield transcriptLine(checked(roundEvent, event, "The round's log"));
    },
  };
  return { ...client, ...accountOver(session), ...questionsOver(session, client) };
}

/** Pushed progress makes it prompt, and polling makes it certain. */
async function* watch(session: Session, round: string): AsyncGenerator<RoundView> {
  const bell = new Bell();
  const news: RoundView[] = [];
  const listener = (view: RoundView): void => {
    if (view.round !== round) return;
    news.push(view);
    bell.ring();
  };
  const poll = (): Promise<unknown> =>
    session.ask("show", { round }).then(listener, (error: unknown) => {
      if (!isTransient(error) || session.isClosed) throw error;
    });

  session.progressListeners.add(listener);
  try {
    let shown: RoundView | undefined;
    await poll();
    while (!shown?.result) {
      const view = news.shift();
      if (view === undefined) {
        if (!(await bell.sleep(POLL_MS))) await poll();
      } else if (shown === undefined || isNewer(view, shown)) {
        shown = view;
        yield view;
      }
    }
  } finally {
    session.progressListeners.delete(listener);
  }
}

/** Pushes and polls can cross, and a deposed coordinator can answer late; but a round only moves forward. */
function isNewer(view: RoundView, than: RoundView): boolean {
  const rank = (each: RoundView): number[] => [
    PHASE_ORDER[each.status],
    each.bids +
      each.declines +
      each.delivered +
      (each.seals ? each.seals.count + Number(each.seals.called) : 0),
    each.deadlineMs ?? 0,
  ];
  const earlier = rank(than);
  return (
    (rank(view)
      .map((value, at) => value - earlier[at]!)
      .find((difference) => difference !== 0) ?? 0) > 0
  );
}
