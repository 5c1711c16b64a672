#let accent = rgb("#0b5d7a")
#let faint = rgb("#55626c")
#let hair = 0.4pt + rgb("#c3cbd1")
#let tint = rgb("#eef2f4")
#let fonts = ("IBM Plex Sans", "Noto Sans Devanagari", "Noto Sans Tamil", "Noto Sans Telugu")
#let picture(svg, ..size) = image(bytes(svg), format: "svg", ..size)
#let bold(body) = text(weight: 600, body)
#let quiet(body) = text(fill: faint, body)
#let small(body) = text(size: 7.2pt, fill: faint, body)
#let ink = rgb("#1c2730")

// On one line if a smaller size allows, and otherwise on lines of about equal length.
#let fitted-name(name, sizes) = layout(room => {
  let at(size) = text(size: size, fill: accent, bold(name))
  for size in sizes {
    if measure(at(size)).width <= room.width { return at(size) }
  }
  let body = text(size: sizes.last(), par(leading: 0.45em, at(sizes.last())))
  let height = measure(body, width: room.width).height
  let width = room.width
  let longest = calc.max(..name.split(regex("[ \u{200b}]")).map(word => measure(text(size: sizes.last(), bold(word))).width))
  while width * 0.95 > longest and measure(body, width: width * 0.95).height <= height { width *= 0.95 }
  block(width: width, body)
})
