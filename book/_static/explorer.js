// Turns each <div class="explorer" data-panels="battery slope capacity"> into linked panels with sliders and buttons.
// Any of the panels may be left out, and the attribute data-table adds a table of the policies.
// The setting is kept in the page's address, as in ?c=10&p=0.1&s=0.6, so that it can be shared and survives Back.
// The mathematics is in floor.js and the drawing in explorer-panels.js.
document.addEventListener("DOMContentLoaded", () => {
  "use strict";

  const { DECADES, ends, rounded, number, percent, marker, valueAt, panels } = ExplorerPanels;
  const START = { c: 10, p: 0.1, s: 0.6 }; // a slope that the reader can improve on
  const SLIDERS = { c: "Capacity", p: "MCR", s: "Slope" };
  const SLIDER_STEP = 0.01; // of a decade
  const SAME = 5e-4; // factors closer than this look equal at one decimal of a percent

  // The names, colours and markers are those of ehlib/publish/plots.py.
  const POLICIES = [
    {
      name: "greedy",
      colour: "#777777",
      shape: "M-5-3l2-2 3 3 3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3z",
      rule: () => 1,
    },
    { name: "fixed fraction", colour: "#D55E00", shape: "M-4.5-4.5h9v9h-9z", rule: (c, p) => p },
    {
      name: "maximin linear",
      colour: "#0072B2",
      shape: "M-6 0a6 6 0 0 0 12 0a6 6 0 0 0-12 0z",
      rule: Floor.maximinSlope,
    },
    { name: "factor linear", colour: "#009E73", shape: "M0-6.5l6 10.5h-12z", rule: (c, p, saddle) => saddle.slope },
    {
      name: "guaranteed linear",
      colour: "#CC79A7",
      shape: "M0-4.5l3.5 4.5-3.5 4.5-3.5-4.5z",
      rule: (c, p) => Floor.guaranteedSlope(p),
    },
  ];

  /** Let the chosen policy set the slope, and the adversary the capacity. Returns all that the figure shows. */
  function play({ c, p, s, policy, adversary }) {
    const saddle = Floor.saddle(p);
    const worstCapacity = (slope) => Floor.worstCapacity(p, slope, ...ends("c"));
    // Only the maximin linear slope depends on the capacity. It and the adversary settle at the saddle point.
    if (policy) s = policy.rule(adversary ? saddle.capacity : c, p, saddle);
    const worst = { capacity: worstCapacity(s) };
    worst.factor = Floor.factor(worst.capacity, p, s);
    if (adversary) c = worst.capacity;

    const ceiling = Floor.ceiling(c, p);
    function score(slope) {
      const floor = Floor.floor(c, p, slope);
      return { slope, floor, factor: floor / ceiling, gap: ceiling - floor };
    }
    const policies = POLICIES.map((each) => ({ ...each, ...score(each.rule(c, p, saddle)) }));
    return { c, p, s, ...score(s), ceiling, worst, best: score(Floor.maximinSlope(c, p)), policies };
  }

  const slug = (policy) => policy.name.replace(" ", "-");

  /** The setting in the address. Whatever is missing there, or beyond its slider, is as at the start. */
  function readAddress(suffix) {
    const query = new URLSearchParams(location.search);
    const state = { ...START };
    for (const name of Object.keys(SLIDERS)) {
      const [value, [low, high]] = [Number(query.get(name + suffix)), ends(name).map((end) => rounded(end))];
      if (low <= value && value <= high) state[name] = value;
    }
    state.policy = POLICIES.find((policy) => slug(policy) === query.get(`policy${suffix}`)) ?? null;
    state.adversary = query.get(`adversary${suffix}`) === "on";
    return state;
  }

  /** The address is replaced and not added to the history, so Back leaves the page in one step. */
  function writeAddress({ c, p, s, policy, adversary }, suffix) {
    const address = new URL(location);
    const setting = { c, p, s, policy: policy && slug(policy), adversary: adversary && "on" };
    for (const [name, value] of Object.entries(setting)) {
      if (value) address.searchParams.set(name + suffix, typeof value === "number" ? rounded(value, 6) : value);
      else address.searchParams.delete(name + suffix);
    }
    history.replaceState(history.state, "", address);
  }

  /** What the numbers mean, and what each player could gain by moving. */
  function explain({ c, s, floor, factor, best, worst }, hasAdversary) {
    const [slopeIsBest, capacityIsWorst] = [best.factor - factor < SAME, factor - worst.factor < SAME];
    const atAnEnd = ends("c").includes(worst.capacity);
    const sentences = [
      `At capacity ${number(c)}, the slope ${number(s)} earns at least ${number(floor)} nats a slot, which is ` +
        `<strong>${percent(factor)}</strong> of the ceiling.`,
      slopeIsBest
        ? "No other slope does noticeably better here."
        : `The slope ${number(best.slope)} would raise that to ${percent(best.factor)}.`,
    ];
    if (hasAdversary) {
      sentences.push(
        capacityIsWorst
          ? "No capacity on the slider is noticeably worse for your slope."
          : `The capacity ${number(worst.capacity)} would cut your factor to ${percent(worst.factor)}.`,
      );
      if (slopeIsBest && capacityIsWorst && !atAnEnd) sentences.push("<strong>You are at the saddle point.</strong>");
    }
    return sentences.join(" ");
  }

  const swatch = (policy) =>
    `<svg class="swatch" viewBox="-7 -7 14 14" aria-hidden="true">${marker(policy, 0, 0)}</svg>`;

  function tableRow(policy) {
    const { slope, floor, factor, gap } = policy;
    const values = [slope.toPrecision(4), floor.toPrecision(4), percent(factor), gap.toFixed(4)];
    const entries = values.map((value) => `<td>${value}</td>`).join("");
    return `<tr><th scope="row">${swatch(policy)}${policy.name}</th>${entries}</tr>`;
  }

  function markup(names, hasTable) {
    const panel = (name) =>
      `<div class="panel" data-panel="${name}"><div class="heading"></div><svg role="img"></svg></div>`;
    const slider = ([name, label]) => `
      <label><span>${label} <i>${name}</i></span><span class="value" aria-hidden="true"></span>
        <input type="range" name="${name}" autocomplete="off"
          min="${DECADES[name][0]}" max="${DECADES[name][1]}" step="${SLIDER_STEP}">
      </label>`;
    const button = (policy) => `<button type="button" name="policy">${swatch(policy)}${policy.name}</button>`;
    const adversary = '<button type="button" name="adversary">adversary picks <i>c</i></button>';
    const table = `
      <div class="policies" role="region" aria-label="The policies at this capacity and MCR" tabindex="0"><table>
        <thead><tr><th scope="col">Policy</th><th scope="col">Slope</th><th scope="col">Floor (nats)</th>
          <th scope="col">Factor</th><th scope="col">Gap (nats)</th></tr></thead>
        <tbody></tbody>
      </table></div>`;
    // The text comes last, so that the controls stay under the reader's finger when it grows by a line.
    return `
      <div class="panels">${names.map(panel).join("")}</div>
      <div class="sliders">${Object.entries(SLIDERS).map(slider).join("")}</div>
      <div class="buttons" role="group" aria-label="Who moves the sliders">
        ${POLICIES.map(button).join("")}${names.includes("capacity") ? adversary : ""}
      </div>
      <p role="status"></p>${hasTable ? table : ""}`;
  }

  function start(figure, position) {
    const names = figure.dataset.panels?.match(/\S+/g) ?? Object.keys(panels);
    if (!names.every((name) => Object.hasOwn(panels, name))) {
      figure.textContent = `The explorer's panels are ${Object.keys(panels).join(", ")}; got "${names.join(" ")}".`;
      return;
    }
    figure.innerHTML = markup(names, "table" in figure.dataset);
    figure.setAttribute("role", "group");
    figure.setAttribute("aria-label", "Explorer of the linear policies");
    const all = (selector) => [...figure.querySelectorAll(selector)];
    const suffix = position ? String(position + 1) : ""; // a page's second explorer has the names c2, p2 and so on
    const state = readAddress(suffix);
    state.adversary &&= names.includes("capacity"); // without that panel there is no button to release it

    function update(changes = {}) {
      const scene = play(Object.assign(state, changes));
      Object.assign(state, { c: scene.c, s: scene.s });
      for (const slider of all("input")) {
        slider.value = Math.log10(state[slider.name]);
        slider.setAttribute("aria-valuetext", number(state[slider.name]));
        slider.previousElementSibling.textContent = number(state[slider.name]);
      }
      all("[name=policy]").forEach((button, k) => button.setAttribute("aria-pressed", state.policy === POLICIES[k]));
      figure.querySelector("[name=adversary]")?.setAttribute("aria-pressed", state.adversary);
      for (const box of all(".panel")) {
        const [panel, [heading, svg]] = [panels[box.dataset.panel], box.children];
        heading.innerHTML = panel.title(scene);
        svg.setAttribute("aria-label", panel.describe(scene));
        svg.innerHTML = panel.draw(scene, svg.getBoundingClientRect());
      }
      const [status, words] = [figure.querySelector("[role=status]"), explain(scene, names.includes("capacity"))];
      if (status.innerHTML !== words) status.innerHTML = words; // or a screen reader would repeat it
      for (const body of all("tbody")) body.innerHTML = scene.policies.map(tableRow).join("");
    }

    const remember = () => writeAddress(state, suffix);

    /** Moving the slope by hand takes it back from the policy, and moving the capacity takes it from the adversary. */
    function move(name, value) {
      const released = { c: { adversary: false }, s: { policy: null } };
      update({ [name]: value, ...released[name] });
    }

    for (const slider of all("input")) {
      slider.addEventListener("input", () => move(slider.name, rounded(10 ** slider.value)));
    }
    all("[name=policy]").forEach((button, k) => {
      button.addEventListener("click", () => update({ policy: state.policy === POLICIES[k] ? null : POLICIES[k] }));
    });
    figure.querySelector("[name=adversary]")?.addEventListener("click", () => update({ adversary: !state.adversary }));

    for (const box of all(".panel")) {
      const name = panels[box.dataset.panel].drags;
      if (!name) continue;
      const plot = box.querySelector("svg"); // not the heading, which is the legend
      function follow(event) {
        const { left, width } = plot.getBoundingClientRect();
        move(name, valueAt(name, event.clientX - left, width));
      }
      // A finger that lands on a panel may only mean to scroll, so nothing moves until it slides sideways or taps.
      plot.classList.add("draggable");
      plot.addEventListener("pointerdown", (event) => plot.setPointerCapture(event.pointerId));
      // A browser moves a tap to the nearest thing that listens for clicks, so the legend must listen too.
      box.addEventListener("click", (event) => event.target === plot && follow(event));
      plot.addEventListener("pointermove", (event) => {
        const sideways = Math.abs(event.movementX) > Math.abs(event.movementY);
        if (event.buttons === 1 && plot.hasPointerCapture(event.pointerId) && sideways) follow(event);
      });
    }

    // Browsers limit how often an address may change, so it is written when a move ends, and not during a drag.
    for (const end of ["change", "click", "pointerup", "pointercancel"]) figure.addEventListener(end, remember);

    update();
    new ResizeObserver(() => update()).observe(figure.querySelector(".panels"));
  }

  document.querySelectorAll("div.explorer").forEach(start);
});
