import { byId, el, meter, url } from "./dom.js";
import { bytes, count, percent } from "./format.js";
import { table } from "./table.js";

const section = el("section.wide", { id: "sites" }, el("h2", "Sites"), el("p.note", "What is saved came from a cache or a peer."));
const draw = table(section, [
  { title: "Name", value: (site) => site.name },
  { title: "Kind", value: (site) => site.kind },
  { title: "URL", grow: true, value: (site) => site.url, show: url },
  { title: "Requests", numeric: true, value: (site) => site.requests, show: count },
  { title: "Delivered", numeric: true, value: (site) => site.bytesDelivered, show: bytes },
  { title: "Fetched", numeric: true, value: (site) => site.bytesFetched, show: bytes },
  {
    title: "Saved",
    numeric: true,
    value: (site) => site.bytesSaved,
    show: (saved, site) => el("div.measured", meter([[saved, "var(--peers)"]], site.bytesDelivered), el("span", percent(saved, site.bytesDelivered))),
  },
], "The gateway has not answered yet.");

/** Shows a gateway's sites under the chart. A daemon that has no gateway gets no such section. */
export function drawSites(sites) {
  if (sites) {
    if (!section.isConnected) {
      byId("chart").after(section);
    }
    draw(sites);
  }
}
