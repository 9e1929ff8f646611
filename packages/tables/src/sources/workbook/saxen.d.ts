// The package has no types. This is the part that is used.
declare module "saxen" {
  export class Parser {
    on(
      event: "openTag",
      handle: (name: string, attributes: () => Record<string, string | undefined>) => void,
    ): this;
    on(event: "closeTag" | "text" | "cdata", handle: (nameOrText: string) => void): this;
    write(xml: string): this;
    end(): void;
  }
}
