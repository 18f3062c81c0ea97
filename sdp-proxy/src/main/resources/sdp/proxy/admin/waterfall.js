import { addresses, dot, el, empty, meter, refill, share, url } from "./dom.js";
import { bytes, ceiling, counted, millis, sum } from "./format.js";

const PEER_COLOURS = 6;
const SOURCES = {
  memory_hit: ["memory", "var(--memory)"],
  disk_hit: ["disk", "var(--disk)"],
  stale_hit: ["cache, stale", "var(--disk)"],
  stale_on_error: ["cache, stale", "var(--disk)"],
  validated: ["cache, validated", "var(--disk)"],
  from_peer: ["a peer", "var(--peers)"],
  from_origin: ["origin", "var(--origin)"],
  failed: ["failed", "var(--bad)"],
};

const idOf = (load) => `${load.at} ${load.parts[0].url}`;
const endOf = (load) => Math.max(...load.parts.map((part) => part.request.to));
const startOf = (part) => Math.min(part.request.from, part.transfer?.from ?? Infinity);

/** Within one load, each peer has a colour of its own, as far as they go. */
function palette(load) {
  const peers = [...new Set(load.parts.flatMap((part) => part.peers))].sort();
  return (part) => (part.peers.length ? `var(--peer-${peers.indexOf(part.peers[0]) % PEER_COLOURS})` : SOURCES[part.outcome][1]);
}

function bar(kind, span, end, background) {
  const from = Math.max(0, span.from);
  const style = { left: share(from, end), width: share(Math.max(0, span.to - from), end), background };
  return el(`i.${kind}`, { style, title: `${millis(from)} to ${millis(Math.max(0, span.to))}` });
}

function line(part, end, colour) {
  const bars = part.transfer
    ? [bar("wait", part.request, end, colour), bar("transfer", part.transfer, end, colour)]
    : [bar("transfer", part.request, end, colour)];
  return el("tr",
    el("td.object", url(part.url)),
    el("td.source", dot(colour), part.peers.length ? addresses(part.peers, 1) : SOURCES[part.outcome][0]),
    el("td.number", part.status === 200 ? bytes(part.bytes) : el("span.muted", `HTTP ${part.status}`)),
    el("td.track", el("div", bars)));
}

function timeline(load) {
  const end = ceiling(Math.max(1, endOf(load)));
  const colourOf = palette(load);
  const parts = load.parts.toSorted((a, b) => startOf(a) - startOf(b));
  const axis = el("div", [0, end / 2, end].map((time) => el("span", millis(time))));
  return el("table",
    el("thead", el("tr", el("th", "Object"), el("th", "Sent by"), el("th.number", "Size"), el("th.axis", axis))),
    el("tbody", parts.map((part) => line(part, end, colourOf(part)))));
}

/** The list of loads beside the waterfall of one: the newest, until the reader picks another. */
export function waterfall(section) {
  const list = el("div.loads");
  const detail = el("div.timeline");
  const both = el("div.waterfall", { hidden: true }, list, detail);
  const key = el("p.note", { hidden: true }, "A solid bar is the transfer, and a thin one the client's request. Peers often send an image before the client asks.");
  const none = empty("No pages yet. Load one through this proxy to see who sends each of its images.");
  section.append(key, both, none);
  let picked = null;

  function entry(load, selected, loads) {
    const colourOf = palette(load);
    const onclick = () => {
      picked = picked && idOf(picked) === idOf(load) ? null : load;
      draw(loads);
    };
    const size = bytes(sum(load.parts.map((part) => part.bytes)));
    const title = `${load.client} at ${new Date(load.at).toLocaleTimeString()}`;
    return el("button", { name: idOf(load), ariaPressed: selected, onclick, title },
      url(load.parts[0].url),
      el("span.muted", `${counted(load.parts.length, "object")} · ${size} · ${millis(endOf(load))}`),
      meter(load.parts.map((part) => [part.bytes, colourOf(part)]).sort(([, a], [, b]) => a.localeCompare(b))));
  }

  function draw(loads) {
    none.hidden = loads.length > 0;
    both.hidden = key.hidden = !none.hidden;
    if (none.hidden) {
      const shown = picked ? (loads.find((load) => idOf(load) === idOf(picked)) ?? picked) : loads[0];
      refill(list, loads.map((load) => entry(load, load === shown, loads)));
      refill(detail, timeline(shown));
    }
  }
  return draw;
}
