import { Child } from "#system";
import type { BrokerTask } from "./supervisor.js";

/** A real nats-server that lives as long as this process, and is restarted if it dies. */
export class EmbeddedBroker extends Child<number> {
  /** The id of nats-server itself. */
  pid: number | undefined;

  /** `ready` resolves with the port. */
  constructor(task: BrokerTask, onWarning: (text: string) => void = () => {}) {
    super("packages/broker/src/supervisor.js", task);
    this.process.on("message", (news: { pid?: number; warning?: string }) => {
      this.pid = news.pid ?? this.pid;
      if (news.warning) onWarning(news.warning);
    });
    // Only a supervisor that was itself killed leaves its broker behind.
    this.process.once("exit", (_, signal) => {
      try {
        if (signal === "SIGKILL" && this.pid) process.kill(this.pid, "SIGKILL");
      } catch {}
    });
  }
}
