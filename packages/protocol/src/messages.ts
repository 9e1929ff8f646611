// Every message on the wire. Requests are strict. The coordinator's messages may gain fields, which readers keep.
import { z } from "zod";
import { amountSchema, guaranteeSchema, levelsSchema, participationSchema, varianceSchema } from "#core";
import * as field from "./fields.js";
import * as money from "./money.js";

const header = <Type extends string>(type: Type) => ({
  version: z.literal(field.VERSION),
  type: z.literal(type),
  market: field.publicKey,
  sender: field.publicKey,
  signature: field.signature,
});
const inRound = <Type extends string>(type: Type) => ({ ...header(type), round: field.roundId });
const dated = { sentAtMs: field.timeMs };

export const bid = z.strictObject({
  ...inRound("bid"),
  announcement: field.digest,
  costs: field.costs,
  nonce: field.nonce,
});
export const decline = z.strictObject({ ...inRound("decline"), announcement: field.digest });
export const estimate = z.strictObject({
  ...inRound("estimate"),
  variance: varianceSchema,
  value: z.number().min(-1e60).max(1e60),
  rows: z.int().positive(),
  loss: field.privacyLoss,
});

/** A round as an analyst asks for it. What is left out gets its default from the coordinator. */
export const order = z.strictObject({
  column: field.label,
  bounds: field.bounds,
  populationVariance: varianceSchema.optional(),
  targetVariance: varianceSchema,
  levels: levelsSchema.optional(),
  participation: participationSchema.optional(),
  guarantee: guaranteeSchema.optional(),
  entranceReward: amountSchema.optional(),
  reservePrice: amountSchema.optional(),
  budget: amountSchema.optional(),
  defaultPenalty: amountSchema.optional(),
  bidWindowMs: field.windowMs.optional(),
  deliveryWindowMs: field.windowMs.optional(),
});

export const MAX_ENROLMENTS_PER_MESSAGE = 32;

export const request = z.discriminatedUnion("type", [
  bid,
  decline,
  estimate,
  z.strictObject({ ...inRound("status"), ...dated }),
  z.strictObject({ ...header("discover"), ...dated }),
  z.strictObject({ ...header("quote"), ...dated, order }),
  z.strictObject({
    ...header("open"),
    ...dated,
    order,
    idempotencyKey: field.label,
    maxCostMinor: field.count.nullable(),
  }),
  z.strictObject({ ...inRound("show"), ...dated }),
  z.strictObject({ ...inRound("cancel"), ...dated, reason: field.label }),
  z.strictObject({ ...inRound("records"), ...dated, from: field.count }),
  z.strictObject({ ...header("list"), ...dated, after: field.count }),
  z.strictObject({
    ...header("enrol"),
    ...dated,
    members: z.array(field.member).min(1).max(MAX_ENROLMENTS_PER_MESSAGE),
  }),
  z.strictObject({ ...header("revoke"), ...dated, key: field.publicKey }),
  z.strictObject({ ...header("members"), ...dated, from: field.count }),
  z.strictObject({
    ...header("newest"),
    ...dated,
    before: field.count.nullable(),
    limit: field.count.max(100),
  }),
  z.strictObject({ ...header("limit"), ...dated, ...money.limitsShape }),
  z.strictObject({ ...header("payment"), ...dated, ...money.paymentShape }),
  z.strictObject({ ...header("account"), ...dated, key: field.publicKey, skipPayments: field.count }),
  z.strictObject({ ...header("credit"), ...dated, from: field.count }),
  z.strictObject({ ...header("balances"), ...dated, from: field.count, at: money.moment.nullable() }),
  z.strictObject({ ...header("health"), ...dated }),
]);

export const announcement = z.object({
  ...inRound("announcement"),
  analyst: field.publicKey,
  ...field.offerShape,
  commitment: field.digest,
  openedAtMs: field.timeMs,
  bidDeadlineMs: field.timeMs,
});

/** Says that the provider's message with this digest is stored. */
export const receipt = z.object({ ...inRound("receipt"), provider: field.publicKey, of: field.digest });

export const award = z.object({
  ...inRound("award"),
  provider: field.publicKey,
  seed: field.digest,
  bidRoot: field.digest,
  bidCount: field.count,
  bidIndex: field.count,
  proof: z.array(field.digest).max(32),
  lottery: field.lottery,
  /** The outcome that was drawn. */
  variance: varianceSchema.nullable(),
  paymentMinor: field.count,
  deliveryDeadlineMs: field.timeMs,
});

/** The last word to a provider. `absent` means that it has no bid in the round, and can no longer place one. */
export const statement = z.object({
  ...inRound("statement"),
  provider: field.publicKey,
  outcome: z.enum(["paid", "defaulted", "cancelled", "absent"]),
  amountMinor: z.int(),
});

export const result = z.object({
  ...inRound("result"),
  ...field.outcomeShape,
  transcriptDigest: field.digest,
});

/** Where one account stands. It is signed on its own, so that its member can show it to others. */
export const accountStatement = z.object({ ...header("account-statement"), ...money.statementShape });

export const progress = z.object({ ...inRound("progress"), view: field.roundView });

/** The answer to the request with this digest. Its body depends on the request's type. */
export const reply = z.object({ ...header("reply"), to: field.digest, body: z.unknown() });

export const coordinatorMessage = z.discriminatedUnion("type", [
  announcement,
  receipt,
  award,
  statement,
  progress,
  reply,
]);

/** Unsigned, so that refusing a flood costs little. */
export const refusal = z.object({
  version: z.literal(field.VERSION),
  type: z.literal("refusal"),
  ...field.reason.shape,
});

export type Request = z.infer<typeof request>;
export type RequestOf<Type extends Request["type"]> = Extract<Request, { type: Type }>;
export type Order = z.infer<typeof order>;
export type BidMessage = z.infer<typeof bid>;
export type Decline = z.infer<typeof decline>;
export type Estimate = z.infer<typeof estimate>;
export type Announcement = z.infer<typeof announcement>;
export type Receipt = z.infer<typeof receipt>;
export type AwardMessage = z.infer<typeof award>;
export type Statement = z.infer<typeof statement>;
export type AccountStatement = z.infer<typeof accountStatement>;
export type Result = z.infer<typeof result>;
export type CoordinatorMessage = z.infer<typeof coordinatorMessage>;
export type Refusal = z.infer<typeof refusal>;
