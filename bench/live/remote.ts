// Calls into a benchmark's child processes, one at a time.
import { Child, serveParent, tellParent } from "#system";

// biome-ignore lint/suspicious/noExplicitAny: the constraint has to admit every signature
type Methods = Record<string, (...args: any[]) => unknown>;

export class Remote<Api extends Methods> extends Child<unknown> {
  call<Name extends keyof Api & string>(
    name: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    return new Promise((resolve, reject) => {
      const onExit = (): void => reject(new Error(`a benchmark process died during ${name}`));
      this.process
        .once("exit", onExit)
        .once("message", (message: { result: Awaited<ReturnType<Api[Name]>> }) => {
          this.process.off("exit", onExit);
          resolve(message.result);
        });
      this.process.send({ name, args });
    });
  }
}

export function serveMethods<Task>(create: (task: Task) => Promise<Methods>): void {
  serveParent<Task>(async (task) => {
    const methods = await create(task);
    process.on("message", async ({ name, args }: { name: string; args: unknown[] }) =>
      tellParent({ result: await methods[name]!(...args) }),
    );
    return true;
  });
}
