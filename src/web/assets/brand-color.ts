type Rgb = number[];

const WHITE: Rgb = [255, 255, 255];
const BLACK: Rgb = [0, 0, 0];

/** The least favourable backgrounds of `tokens.css` that the colour stands on. */
const LIGHT_BACKGROUND: Rgb = [234, 237, 244];
const DARK_BACKGROUND: Rgb = [40, 45, 58];

/** WCAG 2.2, "relative luminance". */
function luminance(color: Rgb): number {
  const [red = 0, green = 0, blue = 0] = color
    .map((channel) => channel / 255)
    .map((share) => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(a: Rgb, b: Rgb): number {
  const ratio = (luminance(a) + 0.05) / (luminance(b) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

/** The colour, moved no further than it must be to read as text on the background. */
function readable(color: Rgb, background: Rgb, towards: Rgb): string {
  const mixes = Array.from({ length: 51 }, (_, step) =>
    color.map((channel, index) =>
      Math.round(channel + (((towards[index] ?? 0) - channel) * step) / 50),
    ),
  );
  return `rgb(${(mixes.find((mix) => contrast(mix, background) >= 4.5) ?? towards).join(' ')})`;
}

/** Sets the brand's tokens so that any `#rrggbb` meets WCAG AA, in light and in dark. */
export function brandStyles(hex: string): string {
  const color = [...Buffer.from(hex.slice(1), 'hex')];
  const light = readable(color, LIGHT_BACKGROUND, BLACK);
  const dark = readable(color, DARK_BACKGROUND, WHITE);
  return `:root{--brand:${light}}@media (prefers-color-scheme:dark){:root{--brand:${dark}}}`;
}
