/** @import { Chart, Library } from "./echarts.js" */
/** @typedef {{ label: string, size: number | null, figure: string, href?: string }} Bar */
import { h } from "../shared/dom.js";
import { failure } from "./parts.js";
import { go } from "./places.js";

/** The library is large, so it comes only once a chart is drawn. @returns {Promise<Library>} */
const loadLibrary = () =>
  import(new URL("../charts/echarts.js", import.meta.url).href).then(() => Reflect.get(globalThis, "echarts"));

/**
 * Bars that lead to their rows. All text is painted on a canvas, so none can be taken for HTML.
 * @param {string} label What a screen reader says of it.
 * @param {Bar[]} bars
 * @param {boolean} isUpright
 */
export function barChart(label, bars, isUpright) {
  const element = h("div", { class: "chart", role: "img", "aria-label": label });
  element.style.height = isUpright ? "18rem" : `${3 + bars.length * (bars.length > 6 ? 1.75 : 2.75)}rem`;

  // The library empties its element by this property, which Trusted Types refuse even for an empty text.
  Object.defineProperty(element, "innerHTML", { set: () => element.replaceChildren() });
  loadLibrary().then(
    (library) => keepDrawn(library, element, bars, isUpright),
    () => element.replaceWith(failure("The chart could not be loaded. Reload the page to try again.")),
  );
  return element;
}

/** Follows the element's size and the colour scheme, for as long as it is in the page. @param {Library} library @param {HTMLElement} element @param {Bar[]} bars @param {boolean} isUpright */
function keepDrawn(library, element, bars, isUpright) {
  /** @type {Chart | undefined} */
  let chart;
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  const observer = new ResizeObserver(draw);

  function draw() {
    if (element.isConnected) {
      chart ??= library.init(element);
      scheme.addEventListener("change", draw);
      chart.resize();
      chart.setOption(optionsOf(element, bars, isUpright));
    } else if (chart) {
      observer.disconnect();
      scheme.removeEventListener("change", draw);
      chart.dispose();
    }
  }

  /** A bar may be too short to hit, so all of its lane counts. @param {MouseEvent} event */
  function barAt({ clientX, clientY }) {
    const { left, top } = element.getBoundingClientRect();
    const [x = -1, y = -1] = chart?.convertFromPixel({ gridIndex: 0 }, [clientX - left, clientY - top]) ?? [];
    return bars[isUpright ? x : y];
  }

  element.addEventListener("mousemove", (event) => {
    const bar = barAt(event);
    element.title = bar?.figure ? `${bar.label}: ${bar.figure}` : "";
    element.classList.toggle("leads", Boolean(bar?.href));
  });
  element.addEventListener("click", (event) => {
    const address = barAt(event)?.href;
    address && go(address);
  });
  observer.observe(element);
}

/** @param {HTMLElement} element Its style has the colours. @param {Bar[]} bars @param {boolean} isUpright */
function optionsOf(element, bars, isUpright) {
  const { color, accentColor, borderColor, fontFamily } = getComputedStyle(element);
  const longest = Math.max(...bars.map(({ figure }) => figure.length));
  const hasFigures = !isUpright || bars.length * longest * 8 < element.clientWidth - 60;
  const names = {
    type: "category",
    data: bars.map(({ label }) => label.replace(/\s+/g, " ").slice(0, 100)),
    inverse: !isUpright,
    axisLine: { lineStyle: { color } },
    axisLabel: {
      color,
      fontSize: 13,
      width: Math.min(element.clientWidth / 3, 200),
      overflow: "truncate",
      hideOverlap: true,
    },
    axisPointer: { show: true, type: "shadow", label: { show: false }, triggerTooltip: false },
  };
  const sizes = {
    type: "value",
    splitNumber: 4,
    minInterval: bars.every(({ size }) => Number.isInteger(size ?? 0)) ? 1 : 0,
    splitLine: { lineStyle: { color: borderColor } },
    axisLabel: { color, fontSize: 13, hideOverlap: true },
  };
  return {
    animation: false,
    textStyle: { fontFamily },
    grid: { left: 8, right: isUpright ? 8 : 12 + Math.min(longest, 14) * 7, top: isUpright ? 24 : 8, bottom: 14 },
    xAxis: isUpright ? names : sizes,
    yAxis: isUpright ? sizes : names,
    series: {
      type: "bar",
      data: bars.map(({ size }) => size),
      barMaxWidth: isUpright ? 56 : 28,
      itemStyle: { color: accentColor, borderRadius: 2 },
      label: {
        show: hasFigures,
        position: isUpright ? "top" : "right",
        color,
        formatter: (/** @type {{ dataIndex: number }} */ { dataIndex }) => bars[dataIndex]?.figure,
      },
    },
  };
}
