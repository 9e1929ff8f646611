import type { Msg, NatsConnection, Subscription } from "@nats-io/transport-node";
import { type ErrorCode, hasCode, NoisebidError, printable, randomHex } from "#core";
import {
  type CoordinatorMessage,
  checked,
  coordinatorMessage,
  decodeJson,
  digestOf,
  isSignedBy,
  type MessageOf,
  type Query,
  REQUEST_BURST,
  REQUESTS_PER_SECOND,
  type ReplyBody,
  type Request,
  refusal,
  replyBodies,
  type Signer,
  Subjects,
} from "#protocol";
import { tryAnotherServer } from "./connection.js";
import { Pacer } from "./pacer.js";

const NO_RESPONDERS = 503;
const SILENCES_BEFORE_MOVING = 2;

/** The request may or may not have been carried out. Every request is safe to send again. */
export const isTransient = (error: unknown): boolean => hasCode(error, "UNAVAILABLE", "RATE_LIMITED");

const isFinedIfLate = (request: Request): boolean =>
  request.type === "estimate" || (request.type === "bid" && request.sealRoot !== undefined);

export interface LinkListener {
  onNotice(message: CoordinatorMessage): void;
  /** A pushed message that is malformed, or not signed by the pinned key. */
  onRejected(error: unknown): void;
}

export type Role = "provider" | "analyst" | "operator";

/** A member's line to the coordinators. Whatever comes out of it was signed by the pinned key. */
export class Link {
  private readonly connection: NatsConnection;
  private readonly market: string;
  private readonly self: string;
  private readonly subjects: Subjects;
  private readonly subscriptions: Subscription[];
  private readonly waiting = new Map<string, (answer: Msg | null) => void>();
  private readonly replyPrefix: string;
  /** They keep a busy member under the rate limit. Estimates and opened bids have their own, since a late one costs money. */
  private readonly pacers: { estimates: Pacer; others: Pacer } | null;
  private requests = 0;
  private silences = 0;
  private breaks = 0;
  private closed = false;

  constructor(
    connection: NatsConnection,
    signer: Signer,
    listener: LinkListener,
    role: Role,
    hearsQuestions = false,
  ) {
    this.connection = connection;
    const lane = (share: number): Pacer => new Pacer(share * REQUESTS_PER_SECOND, share * REQUEST_BURST);
    this.pacers = role === "operator" ? null : { estimates: lane(0.35), others: lane(0.6) };
    this.market = signer.market;
    this.self = signer.key.publicKey;
    this.subjects = new Subjects(signer.market);
    const inbox = this.subjects.inbox(this.self);
    const notices = this.subjects.notices(this.self);
    this.replyPrefix = `${inbox}.${randomHex(6)}.`;

    const callback = (error: Error | null, message: Msg): void => {
      if (error) return listener.onRejected(error);
      const { subject } = message;
      if (subject !== notices && subject.startsWith(inbox)) return this.waiting.get(subject)?.(message);
      try {
        listener.onNotice(this.authenticate(message.data));
      } catch (rejection) {
        listener.onRejected(rejection);
      }
    };
    const wanted = [`${inbox}.>`, ...(role === "provider" ? [this.subjects.announcements] : [])];
    if (hearsQuestions) wanted.push(this.subjects.questions);
    this.subscriptions = wanted.map((subject) => connection.subscribe(subject, { callback }));
  }

  /** Sends once. A refusal is thrown with its code, and silence as `UNAVAILABLE`. */
  async send(request: Request, timeoutMs: number): Promise<CoordinatorMessage> {
    if (this.closed || this.connection.isClosed())
      throw new NoisebidError("UNAVAILABLE", "The connection has been closed.");
    const desk = this.subjects.desk(this.self);
    const toRunner = "round" in request && request.type !== "records";
    const { breaks } = this;
    let answer = await this.exchange(
      toRunner ? this.subjects.round(request.round, this.self) : desk,
      request,
      timeoutMs,
    );
    // Nobody runs a round that has ended, but any coordinator can answer for it from the log.
    if (toRunner && breaks === this.breaks) answer ??= await this.exchange(desk, request, timeoutMs);

    if (answer === null) {
      if (breaks === this.breaks && ++this.silences % SILENCES_BEFORE_MOVING === 0)
        tryAnotherServer(this.connection);
      throw new NoisebidError(
        "UNAVAILABLE",
        "No coordinator answered. Check that one is running, with the key given.",
      );
    }
    this.silences = 0;
    return this.authenticate(answer.data);
  }

  async query<Type extends Query>(
    request: MessageOf<Type> & { type: Type },
    timeoutMs: number,
  ): Promise<ReplyBody<Type>> {
    return bodyOf<Type>(await this.send(request, timeoutMs), request);
  }

  /** Gives up on the answers awaited, so that their senders can try again at once. */
  abandonRequests(): void {
    this.breaks++;
    this.silences = 0;
    for (const settle of this.waiting.values()) settle(null);
  }

  close(): void {
    this.closed = true;
    for (const subscription of this.subscriptions) subscription.unsubscribe();
    this.abandonRequests();
  }

  /** `null` if nobody listens, or nobody answers in time. */
  private exchange(subject: string, request: Request, timeoutMs: number): Promise<Msg | null> {
    const reply = this.replyPrefix + this.requests++;
    const pacer = isFinedIfLate(request) ? this.pacers?.estimates : this.pacers?.others;
    const waitMs = pacer?.reserve(performance.now()) ?? 0;
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout;
      const settle = (answer: Msg | null): void => {
        clearTimeout(timer);
        this.waiting.delete(reply);
        resolve(answer?.headers?.code === NO_RESPONDERS ? null : answer);
      };
      const publish = (): void => {
        timer = setTimeout(settle, timeoutMs, null);
        if (!this.connection.isClosed()) this.connection.publish(subject, JSON.stringify(request), { reply });
      };
      this.waiting.set(reply, settle);
      if (waitMs > 0) timer = setTimeout(publish, waitMs);
      else publish();
    });
  }

  private authenticate(bytes: Uint8Array): CoordinatorMessage {
    const what = "The coordinator's message";
    const value = decodeJson(bytes, what);
    if ((value as { type?: unknown } | null)?.type === "refusal") {
      const { code, message } = checked(refusal, value, what);
      throw new NoisebidError(printable(code) as ErrorCode, printable(message));
    }
    const message = checked(coordinatorMessage, value, what);
    if (isSignedBy(message, this.market, this.market)) return message;
    throw new NoisebidError(
      "BAD_SIGNATURE",
      `The ${message.type}'s signature is not from the pinned coordinator key.`,
    );
  }
}

export function bodyOf<Type extends Query>(
  answer: CoordinatorMessage,
  request: Request & { type: Type },
): ReplyBody<Type> {
  if (answer.type !== "reply" || answer.to !== digestOf(request)) {
    throw new NoisebidError("REPLAYED", "The coordinator's reply answers another request.");
  }
  return checked(replyBodies[request.type], answer.body, "The coordinator's reply") as ReplyBody<Type>;
}
