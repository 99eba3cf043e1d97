// The explorer's mathematics: the floor Γ(c, p, s), the named slopes, and the saddle point of the factor Γ/r(pc).
//
// The worst arrivals fill the battery with probability p in each slot. When the last one is `age` slots old, the
// slope s spends x = cs(1 − s)^age, and Γ is the mean of r(x) over the geometric distribution of the age. Each
// derivative of Γ is a mean over the same distribution. So is the limit Γ₀, in which the age is continuous.
const Floor = (() => {
  "use strict";

  const TAIL = 28; // terms are followed until they have shrunk by e⁻²⁸, which is below 10⁻¹²
  const SLOW = 0.05; // terms that decay more slowly than this, per slot, are integrated, with an error near 10⁻⁹
  const GREGORY = [1 / 2, -1 / 12, 1 / 24, -19 / 720, 3 / 160]; // a sum less its integral, in forward differences
  const GAUSS_NODE = Math.sqrt(3 / 5) / 2; // of the three-point rule, from the middle of an interval of length 1
  const GAUSS_WIDTH = 0.4; // of each interval, in units of the terms' decay length
  const ROOT_TOLERANCE = 1e-10;
  const MOST_ROOT_STEPS = 200;
  const BELOW_ONE = 1 - 1e-12; // the formula for the derivative in s divides by 1 − s

  /** The integral of f over [0, end], where f changes on no shorter scale than 1/rate. */
  function integral(f, rate, end) {
    const width = GAUSS_WIDTH / rate;
    let total = 0;
    for (let middle = width / 2; middle < end; middle += width) {
      total += 5 * f(middle - GAUSS_NODE * width) + 8 * f(middle) + 5 * f(middle + GAUSS_NODE * width);
    }
    return (total * width) / 18;
  }

  /** f(0) + f(1) + …, in under a thousand evaluations however small the rate is. */
  function series(f, rate, end) {
    let total = 0;
    if (rate >= SLOW) {
      for (let i = 0; i < end + 1; i++) total += f(i);
      return total;
    }
    let differences = GREGORY.map((_, i) => f(i));
    for (const weight of GREGORY) {
      total += weight * differences[0];
      differences = differences.slice(1).map((next, i) => next - differences[i]);
    }
    return total + integral(f, rate, end);
  }

  /** The mean of g(x, age), where the age has the weight `weight`·e^(−λ age) and x = `first`·e^(−μ age). */
  function mean({ add, weight, lambda, first, mu }, g) {
    const term = (age) => Math.exp(-lambda * age) * g(first * Math.exp(-mu * age), age);
    return weight * add(term, lambda + mu, (TAIL + Math.log1p(first)) / (lambda + mu));
  }

  /** How the slope s spends under the worst arrivals. `odds` is s times the derivative of μ in s. */
  const spending = (c, p, s) =>
    ({ add: series, weight: p, lambda: -Math.log1p(-p), first: c * s, mu: -Math.log1p(-s), odds: s / (1 - s) });

  /** The same in the limit p → 0, with s = ap and c = b/p. */
  const limitSpending = (a, b) => ({ add: integral, weight: 1, lambda: 1, first: a * b, mu: a, odds: a });

  const reward = (x) => Math.log1p(x) / 2;
  const rewardByLog = (x) => x / (1 + x) / 2;

  /** ∂Γ/∂ log s, which is zero at the best slope. */
  const slopeTrend = (law) => mean(law, (x, age) => rewardByLog(x) * (1 - age * law.odds));

  /** ∂ log(Γ/r(b))/∂ log c for b = pc, which is zero at the worst capacity. */
  const capacityTrend = (law, b) => mean(law, rewardByLog) / mean(law, reward) - rewardByLog(b) / reward(b);

  /** Where f, rising, passes zero between two positive numbers, or else the nearer end (the Illinois method). */
  function crossing(f, low, high) {
    let [fOld, fNew] = [f(low), f(high)];
    if (fOld >= 0) return low;
    if (fNew <= 0) return high;
    let [older, newer] = [Math.log(low), Math.log(high)];
    for (let step = 0; step < MOST_ROOT_STEPS; step++) {
      const next = (older * fNew - newer * fOld) / (fNew - fOld);
      const fNext = f(Math.exp(next));
      if (fNext * fNew < 0) [older, fOld] = [newer, fNew];
      else fOld /= 2;
      [newer, fNew] = [next, fNext];
      if (fNew === 0 || Math.abs(newer - older) < ROOT_TOLERANCE) return Math.exp(newer);
    }
    throw new Error(`The search for a root between ${low} and ${high} did not converge.`);
  }

  const ceiling = (c, p) => reward(p * c);
  const floor = (c, p, s) => (s === 1 ? p * reward(c) : mean(spending(c, p, s), reward));
  const factor = (c, p, s) => floor(c, p, s) / ceiling(c, p);

  /** s_mol(c, p), the slope with the highest floor. It is never below p. */
  const maximinSlope = (c, p) =>
    c <= p / (1 - p) ? 1 : crossing((s) => -slopeTrend(spending(c, p, s)), p, BELOW_ONE);

  /** The capacity in [low, high] at which the slope s has its least factor. */
  const worstCapacity = (p, s, low, high) =>
    crossing((c) => capacityTrend(spending(c, p, Math.min(s, BELOW_ONE)), p * c), low, high);

  /** c_×(p), s_×(p) and F_p. The capacity lies between 1 and 2 times 1/(p(1 − p)). */
  function saddle(p) {
    const unit = 1 / (p * (1 - p));
    const capacity = crossing((c) => capacityTrend(spending(c, p, maximinSlope(c, p)), p * c), unit, 2 * unit);
    const slope = maximinSlope(capacity, p);
    return { capacity, slope, factor: factor(capacity, p, slope) };
  }

  /** a*, b* and F*: the limits of s_×/p, p c_× and F_p as p → 0. */
  function limitSaddle() {
    const bestA = (b) => crossing((a) => -slopeTrend(limitSpending(a, b)), 1, 10);
    const b = crossing((b) => capacityTrend(limitSpending(bestA(b), b), b), 1, 2);
    const a = bestA(b);
    return { a, b, factor: mean(limitSpending(a, b), reward) / reward(b) };
  }

  let knownLimit; // worked out on first use, since most pages have no explorer
  const limit = () => (knownLimit ??= limitSaddle());
  const guaranteedSlope = (p) => -Math.expm1(limit().a * Math.log1p(-p));

  return { ceiling, floor, factor, maximinSlope, guaranteedSlope, worstCapacity, saddle, limit };
})();
