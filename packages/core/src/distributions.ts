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

/** The z with P(|Z| ≤ z) = confidence, for a standard normal Z. */
export function normalMultiplier(confidence: number): number {
  let low = 0;
  let high = 10;
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (chiSquaredTail(middle * middle, 1) > 1 - confidence) low = middle;
    else high = middle;
  }
  return high;
}

export const Z_95 = 1.959963984540054;

/** The variance at which a normal interval is ±margin. */
export const varianceForMargin = (margin: number, confidence: number): number =>
  (margin / normalMultiplier(confidence)) ** 2;
