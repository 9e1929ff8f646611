import { destination, type Logger, pino } from "pino";

/** JSON lines on stderr, written at once so that a crash loses none. */
export const stderrLogger = (level = "info", base: object = {}): Logger =>
  pino({ level, base }, destination({ fd: 2, sync: true }));
