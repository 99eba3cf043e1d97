// The explorer's three panels. Each turns a scene (see explorer.js) into SVG, at one unit a pixel, so that its
// lettering keeps its size on a phone.
const ExplorerPanels = (() => {
  "use strict";

  // The ends of the sliders and of the axes, as powers of ten. The MCR must stay below 1.
  const DECADES = { c: [-2, 5], p: [-3, -0.02], s: [-3, 0] };
  const MARGIN = { left: 44, right: 12, top: 8, bottom: 34 };
  const CURVE_POINTS = 90;
  const MOST_STEPS = 400; // of the battery's path; more would be narrower than a pixel
  const GOLDEN = (Math.sqrt(5) - 1) / 2;

  const ends = (name) => DECADES[name].map((power) => 10 ** power);
  const rounded = (value, digits = 3) => Number(value.toPrecision(digits));
  const number = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 }).format;
  const percent = (fraction) => `${(100 * fraction).toFixed(1)}%`;

  /** The value that lies a given fraction of the way along a logarithmic axis. */
  const along = (name, fraction) => 10 ** (DECADES[name][0] + fraction * (DECADES[name][1] - DECADES[name][0]));
  const samples = (name) => Array.from({ length: CURVE_POINTS + 1 }, (_, k) => along(name, k / CURVE_POINTS));

  /** The value under a pointer that is `left` pixels from the left edge of a panel. */
  function valueAt(name, left, width) {
    const fraction = (left - MARGIN.left) / (width - MARGIN.left - MARGIN.right);
    return rounded(along(name, Math.min(Math.max(fraction, 0), 1)));
  }

  const text = (x, y, anchor, words, kind = "") =>
    `<text class="${kind}" x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const key = (kind, words) => `<span class="key ${kind}">${words}</span>`;
  const line = (points, kind) => `<polyline class="${kind}" points="${points.join(" ")}"/>`;
  const marker = (policy, x, y) =>
    `<path class="marker" fill="${policy.colour}" d="${policy.shape}" transform="translate(${x} ${y})"/>`;

  /** Round values from 0 to `top`, at most five of them. */
  function roundTicks(top) {
    const decade = 10 ** Math.floor(Math.log10(top));
    const step = [0.2, 0.5, 1, 2].map((unit) => unit * decade).find((size) => top < 5 * size);
    return Array.from({ length: Math.floor(top / step) + 1 }, (_, k) => rounded(k * step));
  }

  function linearAxis(top, ticks = roundTicks(top), label = number) {
    return { fraction: (value) => value / top, ticks, label };
  }

  function logAxis(name, ticks) {
    const [low, high] = DECADES[name];
    return { fraction: (value) => (Math.log10(value) - low) / (high - low), ticks, label: number };
  }

  /** The grid and labels of a panel, its two scales, and the marks that several panels use. */
  function frame({ width, height }, across, up, title) {
    const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
    const x = (value) => left + (right - left) * across.fraction(value);
    const y = (value) => bottom - (bottom - top) * up.fraction(value);
    const level = (value, kind) => line([[left, y(value)], [right, y(value)]], kind);
    const upright = (value, kind) => line([[x(value), top], [x(value), bottom]], kind);
    const axes = [
      ...across.ticks.map((tick) => upright(tick, "rule") + text(x(tick), bottom + 15, "middle", across.label(tick))),
      ...up.ticks.map((tick) => level(tick, "rule") + text(left - 6, y(tick) + 4, "end", up.label(tick))),
      text((left + right) / 2, height - 4, "middle", title),
    ].join("");
    const curve = (values, f, kind) => line(values.map((value) => [x(value), y(f(value))]), kind);
    const cursor = (at, value) => upright(at, "cursor") + `<circle class="now" cx="${x(at)}" cy="${y(value)}" r="8"/>`;
    return { x, y, left, right, axes, level, curve, cursor };
  }

  const battery = {
    title: () => `Battery, worst arrivals ${key("level", "stored")}${key("spent", "spent")}`,
    describe: ({ c, p, s }) =>
      `The battery fills to ${number(c)} about once in ${number(1 / p)} slots, and spends ${percent(s)} of its ` +
      "level in each slot.",
    draw({ c, p, s }, size) {
      const slots = Math.max(Math.round(6 / p), 24); // enough for about six arrivals
      const stride = Math.ceil(slots / MOST_STEPS);
      const across = linearAxis(slots, roundTicks(0.95 * slots));
      const up = linearAxis(1, [0, 1], (fraction) => (fraction ? "full" : "empty"));
      const { x, y, axes } = frame(size, across, up, "time slot");
      const steps = [];
      // The waits are evenly spread geometric quantiles, so the path is typical and moves smoothly with p.
      for (let arrival = 1, start = 0; start < slots; arrival++) {
        const wait = Math.ceil(Math.log((arrival * GOLDEN) % 1) / Math.log1p(-p));
        const stop = Math.min(start + wait, slots);
        for (let slot = start; slot < stop; slot += stride) {
          const level = (1 - s) ** (slot - start);
          steps.push([slot, level], [Math.min(slot + stride, stop), level]);
        }
        start = stop;
      }
      const outline = (scale) => [[0, 0], ...steps, [slots, 0]].map(([slot, level]) => [x(slot), y(scale * level)]);
      return axes + line(outline(1), "level") + line(outline(s), "spent");
    },
  };

  const slope = {
    drags: "s",
    title: ({ floor }) => `Floor Γ at this capacity: ${number(floor)} nats`,
    describe: ({ floor, ceiling, best }) =>
      `The floor against the slope. It is ${number(floor)} nats at your slope, and peaks at ${number(best.floor)} ` +
      `nats at the slope ${number(best.slope)}. The ceiling is ${number(ceiling)} nats.`,
    draw({ c, p, s, floor, ceiling, policies }, size) {
      const label = (value) => (value > 0 && value < 0.001 ? value.toExponential() : number(value));
      const up = linearAxis(1.18 * ceiling, roundTicks(ceiling), label); // with room for the ceiling's label
      const plot = frame(size, logAxis("s", [0.001, 0.01, 0.1, 1]), up, "slope s");
      return [
        plot.axes,
        plot.level(ceiling, "bound"),
        text(plot.left + 4, plot.y(ceiling) - 5, "start", `ceiling ${number(ceiling)}`, "note"),
        plot.curve(samples("s"), (slope) => Floor.floor(c, p, slope), "curve"),
        plot.cursor(s, floor),
        ...policies.map((policy) => marker(policy, plot.x(policy.slope), plot.y(policy.floor))),
      ].join("");
    },
  };

  // The best factor at each capacity takes a search at each point, so it is kept until the MCR changes.
  let envelope = {};
  function bestFactors(p) {
    if (envelope.p !== p) {
      envelope = { p, factors: new Map(samples("c").map((c) => [c, Floor.factor(c, p, Floor.maximinSlope(c, p))])) };
    }
    return envelope.factors;
  }

  const capacity = {
    drags: "c",
    title: ({ factor }) => `Nominal factor: ${percent(factor)} ${key("envelope", "maximin linear")}`,
    describe: ({ factor, worst }) =>
      `The nominal factor against the capacity. It is ${percent(factor)} at your capacity, and is least, ` +
      `${percent(worst.factor)}, at the capacity ${number(worst.capacity)}. ` +
      `A line marks ${percent(Floor.limit().factor)}.`,
    draw({ c, p, s, factor }, size) {
      const up = linearAxis(1, [0, 0.5, 1], (fraction) => `${100 * fraction}%`);
      const plot = frame(size, logAxis("c", [0.01, 1, 100, 10000]), up, "capacity c");
      const [best, guarantee] = [bestFactors(p), Floor.limit().factor];
      return [
        plot.axes,
        plot.level(guarantee, "bound"),
        plot.curve(samples("c"), (capacity) => best.get(capacity), "envelope"),
        plot.curve(samples("c"), (capacity) => Floor.factor(capacity, p, s), "curve"),
        text(plot.left + 4, plot.y(guarantee) + 14, "start", percent(guarantee), "note"),
        plot.cursor(c, factor),
      ].join("");
    },
  };

  return { DECADES, ends, rounded, number, percent, marker, valueAt, panels: { battery, slope, capacity } };
})();
