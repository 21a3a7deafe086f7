// The pieces of the article's text whose contrast is below 4.5, as WCAG measures it.
() => {
  const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = (layers) => {
    for (const colour of layers) {
      pixel.fillStyle = colour;
      pixel.fillRect(0, 0, 1, 1);
    }
    const [r, g, b] = [...pixel.getImageData(0, 0, 1, 1).data].map((byte) =>
      byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  };
  const known = new Map([[null, ["white"]]]);
  const backgrounds = (node) => {
    if (!known.has(node)) {
      known.set(node, [...backgrounds(node.parentElement), getComputedStyle(node).backgroundColor]);
    }
    return known.get(node);
  };
  const faint = [];
  const seen = new Set();
  for (const element of document.querySelectorAll("article *:not(mjx-container *)")) {
    const hasText = [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
    const isShown = element.checkVisibility({ visibilityProperty: true, opacityProperty: true });
    if (!isShown || !(hasText || element.matches("mjx-container"))) continue;
    const layers = [...backgrounds(element), getComputedStyle(element).color];
    if (seen.has(layers.join())) continue;
    seen.add(layers.join());
    const pair = [luminance(layers), luminance(layers.slice(0, -1))];
    const ratio = (Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05);
    if (ratio < 4.5) faint.push(`${ratio.toFixed(1)}: ${element.outerHTML.slice(0, 100)}`);
  }
  return faint;
}
