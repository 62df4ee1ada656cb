// @ts-check
// The inspected agent, and the values in which two logs differ.
import { link, node, part, refill } from "./panels.js";

/** @import { Agent, Divergence, Sentence } from "./api.js" */

/** @param {string[]} heads @param {string[][]} rows */
const table = (heads, rows) => [
  node("tr", ...heads.map((head) => node("th", head))),
  ...rows.map((row) => node("tr", ...row.map((cell) => node("td", cell)))),
];

/** @param {Divergence | null} divergence @param {string[]} names */
export function showDivergence(divergence, names) {
  part("comparison").hidden = !divergence;
  part("report").textContent = divergence?.report ?? "";
  const rows = (divergence?.differences ?? [])
    .slice(0, 30)
    .map(({ agent, field, values }) => [agent === null ? field : `agent ${agent}, ${field}`, ...values]);
  if (rows.length) part("differences").replaceChildren(...table(["At the keyframe", ...names], rows));
}

/** @param {Agent} agent */
function facts(agent) {
  const likely = agent.choices
    .toSorted((a, b) => b[1] - a[1])
    .map(([name, share]) => [`→ ${name}`, share ? `${(100 * share).toFixed(1)}%` : "vetoed"]);
  const rows = [
    ["profile", agent.profile],
    ["position", agent.position],
    ["terrain", agent.terrain],
    ["group", agent.group],
    ["neighbours", agent.neighbours.map(([other]) => other).join(", ")],
    ["situations", agent.situations.join(", ")],
    ["action", agent.action],
    ...likely,
  ];
  return node("dl", ...rows.flatMap(([name, value]) => (name && value ? [node("dt", name), node("dd", value)] : [])));
}

/**
 * @param {number | undefined} id
 * @param {(Agent | null)[]} agents as each run has it
 * @param {string[]} names of the runs
 * @param {(id: number) => void} inspect
 */
export function showAgent(id, agents, names, inspect) {
  const say = (/** @type {Sentence} */ sentence) =>
    node("p", ...sentence.map((it) => (typeof it === "number" ? link(`agent ${it}`, () => inspect(it)) : it)));
  part("inspector").hidden = id === undefined;
  part("agent").textContent = agents.some(Boolean) ? `Agent ${id}` : `Agent ${id} is not in the world`;
  refill("summary", agents, () =>
    agents.flatMap((agent, side) => [
      ...(names.length > 1 ? [node("b", `In ${names[side]}`)] : []),
      ...(agent ? [say(agent.going), say(agent.holdup), facts(agent)] : []),
    ]),
  );
  const sides = agents.map((agent) => new Map(agent?.fields));
  const fields = new Set(sides.flatMap((side) => [...side.keys()]));
  const rows = [...fields].map((field) => [field, ...sides.map((side) => side.get(field) ?? "")]);
  part("fields").replaceChildren(...table(["", ...names.slice(0, agents.length)], rows));
}
