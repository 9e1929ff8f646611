// Who may use a console: only a browser that was given its address, and only from the console's own pages.
import { timingSafeEqual } from "node:crypto";
import type { Context, MiddlewareHandler } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { randomHex } from "#core";

const COOKIE = "noisebid";

export class Access {
  /**
   * A browser sends a host's cookies to all of its ports, but only under the cookie's path.
   * Another local server cannot guess this one, so it is never handed the cookie.
   */
  readonly folder = `/${randomHex(12)}/`;
  private readonly secret = randomHex(24);
  private readonly origin: URL;

  constructor(port: number) {
    this.origin = new URL(`http://127.0.0.1:${port}`);
  }

  get url(): string {
    return `${this.origin.origin}${this.folder}?secret=${this.secret}`;
  }

  readonly guard: MiddlewareHandler = async (context, next) => {
    const hasSecret = this.isSecret(context.req.query("secret"));
    const refusal = this.refusalOf(context, hasSecret);
    if (refusal) return context.text(refusal, 403);
    if (hasSecret)
      setCookie(context, COOKIE, this.secret, { path: this.folder, httpOnly: true, sameSite: "Strict" });
    return next();
  };

  private refusalOf(context: Context, hasSecret: boolean): string | null {
    const { host, origin, "sec-fetch-site": site = "none" } = context.req.header();
    if (host !== this.origin.host) return `This console answers only as ${this.origin.host}.`;
    // To SameSite, another port is the same site. A browser names the origin of every POST.
    const isForeign = origin === undefined ? context.req.method === "POST" : origin !== this.origin.origin;
    if (isForeign) return "This console answers only its own pages.";
    const isOwn = site === "none" || site === "same-origin";
    if (hasSecret || (isOwn && this.isSecret(getCookie(context, COOKIE)))) return null;
    return 'Open the whole address that "noisebid console" printed. It is new at every start.';
  }

  private isSecret(text = ""): boolean {
    const [given, secret] = [Buffer.from(text), Buffer.from(this.secret)];
    return given.length === secret.length && timingSafeEqual(given, secret);
  }
}
