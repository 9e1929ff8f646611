/** Stirling's series, after shifting the argument up to where it is accurate to a double. */
function logGamma(x: number): number {
  if (x < 20) return logGamma(x + 1) - Math.log(x);
  const inverseSquare = 1 / (x * x);
  const tail = (1 / 12 - inverseSquare * (1 / 360 - inverseSquare * (1 / 1260 - inverseSquare / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + tail;
}

/** The regularised upper incomplete gamma function, from DLMF 8.7.1 below the mode and 8.9.2 above it. */
function upperGamma(shape: number, x: number): number {
  if (x <= 0) return 1;
  if (x === Infinity) return 0;
  const density = Math.exp(shape * Math.log(x) - x - logGamma(shape));
  const depth = 200 + Math.ceil(10 * Math.sqrt(shape));
  if (x < shape + 1) {
    let series = 1;
    for (let k = depth; k > 0; k--) series = 1 + (series * x) / (shape + k);
    return 1 - (density * series) / shape;
  }
  let fraction = 0;
  for (let k = depth; k > 0; k--) fraction = (k * (k - shape)) / (x + 2 * k + 1 - shape - fraction);
  return density / (x + 1 - shape - fraction);
}

/** P(X > statistic) for a chi-squared X. */
export const chiSquaredTail = (statistic: number, degreesOfFreedom: number): number =>
  upperGamma(degreesOfFreedom / 2, statistic / 2);

/** The regularised incomplete beta function, given log B(a, b), from the continued fraction DLMF 8.17.22. */
function incompleteBeta(a: number, b: number, logBeta: number, x: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(b, a, logBeta, 1 - x);
  let fraction = 1;
  for (let m = 20 + Math.ceil(2 * Math.sqrt(a + b)); m >= 0; m--) {
    const even = ((m + 1) * (b - m - 1) * x) / ((a + 2 * m + 1) * (a + 2 * m + 2));
    const odd = ((a + m) * (a + b + m) * x) / ((a + 2 * m) * (a + 2 * m + 1));
    fraction = 1 - odd / (1 + even / fraction);
  }
  return Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta) / (a * fraction);
}

/** The least x from 0 to `high` that is far enough, by bisection. */
function leastThat(isFarEnough: (x: number) => boolean, high: number): number {
  let low = 0;
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (isFarEnough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** The z with P(|Z| ≤ z) = confidence, for a standard normal Z. */
export const normalMultiplier = (confidence: number): number =>
  leastThat((z) => chiSquaredTail(z * z, 1) <= 1 - confidence, 10);

/** The t with P(|T| ≤ t) = confidence, for Student's T. The degrees of freedom are at least 1, and need not be whole. */
export function studentMultiplier(confidence: number, degrees: number): number {
  const logBeta = logGamma(degrees / 2) + logGamma(0.5) - logGamma(degrees / 2 + 0.5);
  // With T = √degrees · tan(angle), the probability is concave in the angle, so Newton's steps never overshoot.
  let angle = 0;
  for (let steps = 0; steps < 100; steps++) {
    const cosine = Math.cos(angle);
    const shortfall = incompleteBeta(degrees / 2, 0.5, logBeta, cosine ** 2) - (1 - confidence);
    const step = shortfall / (2 * Math.exp((degrees - 1) * Math.log(cosine) - logBeta));
    angle += step;
    if (step <= 1e-9 * angle) break;
  }
  return Math.sqrt(degrees) * Math.tan(angle);
}

/**
 * The standard normal value that is as rare as an error of `x` standard deviations, where the error is the sum of
 * 1/`heaviness` equal Laplace draws: 1 is a single draw, and 0 is normal. This is the saddlepoint approximation r*
 * (Barndorff-Nielsen 1986), which stays accurate far into the tails.
 */
export function normalScore(x: number, heaviness: number): number {
  const size = Math.abs(x);
  if (heaviness < 1e-9 || size < 1e-4) return size;
  const tilt = (2 * size) / (1 + Math.sqrt(1 + 2 * heaviness * size * size));
  const pull = (heaviness * tilt * tilt) / 2;
  const root = Math.sqrt(2 * (tilt * size + Math.log1p(-pull) / heaviness));
  return root + Math.log((size * Math.sqrt(1 + pull)) / root) / root;
}

/** The inverse of `normalScore`: what stands in for the normal multiplier `z` under Laplace noise. */
export const heavyMultiplier = (z: number, heaviness: number): number =>
  leastThat((x) => normalScore(x, heaviness) >= z, 40);

export const Z_95 = 1.959963984540054;

/** The variance at which a normal interval is ±margin. */
export const varianceForMargin = (margin: number, confidence: number): number =>
  (margin / normalMultiplier(confidence)) ** 2;
