export interface Currency {
  code: string;
  /** The minor unit is 10^−decimals of the unit that costs are bid in. */
  decimals: number;
}

export const DEFAULT_CURRENCY: Currency = { code: "credits", decimals: 2 };

/** 0.07 × 100 is 7.000000000000001 in floating point; such dust must not move a whole minor unit. */
const dust = (minor: number): number => Math.min(1e-3, 1e-6 + minor * 1e-12);

export function toMinorUp(amount: number, { decimals }: Currency): number {
  const minor = amount * 10 ** decimals;
  return Math.max(0, Math.ceil(minor - dust(minor)));
}

export function toMinorDown(amount: number, { decimals }: Currency): number {
  const minor = amount * 10 ** decimals;
  return Math.floor(minor + dust(minor));
}

export const fromMinor = (minor: number, { decimals }: Currency): number => minor / 10 ** decimals;

/** An exact decimal, such as "-12.30". */
export function formatMinor(minor: number | bigint, { decimals }: Currency): string {
  const digits = String(minor)
    .replace("-", "")
    .padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  return `${minor < 0 ? "-" : ""}${digits.slice(0, point)}${decimals > 0 ? "." : ""}${digits.slice(point)}`;
}

export const formatMoney = (minor: number | bigint, currency: Currency): string =>
  `${formatMinor(minor, currency)} ${currency.code}`;
