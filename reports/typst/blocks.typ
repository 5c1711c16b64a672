// The blocks of reports/documents/blocks.py.
#import "style.typ": *

#let gutter = 6mm
#let title(body) = block(above: 12pt, below: 5pt, sticky: true, text(size: 10pt, fill: accent, bold(body)))
#let pairs(rows, width) = grid(
  columns: (width, 1fr), inset: (y: 2.8pt, right: 3pt),
  ..rows.map(((label, value)) => (quiet(label), value)).flatten(),
)

#let caption(name, note) = block(width: 100%, spacing: 0pt, fill: tint, inset: (x: 3pt, y: 3.3pt), {
  bold(name)
  if note != "" { h(3pt); [ ]; small(note) }
})

#let figures(rows) = block(spacing: 0pt, grid(
  columns: (1fr, auto, auto), inset: (x: 3pt, y: 3.3pt), stroke: (bottom: hair),
  ..rows.map(row => (
    { row.label; if row.note != "" { h(2pt); [ ]; small(row.note) } },
    align(right, if row.text.len() > 22 { box(width: 42mm, bold(row.text)) } else { bold(row.text) }),
    stack(box(width: 9.5mm), quiet(row.unit)),
  )).flatten(),
))

#let group(one) = block(breakable: false, above: 0pt, below: 7pt, { caption(one.title, one.note); figures(one.rows) })

#let drawing(chart) = {
  block(above: 0pt, below: 2pt, inset: (left: 3pt, top: 3.3pt), {
    bold(chart.title)
    if chart.at("note", default: "") != "" { h(3pt); [ ]; small(chart.note) }
  })
  picture(chart.svg, width: 77mm)
}

#let halves(..parts) = grid(columns: (1fr, 1fr), column-gutter: gutter, ..parts)

#let results(part) = if "chart" in part {
  grid(columns: (1fr, 77mm), column-gutter: gutter, part.columns.first().map(group).join(), drawing(part.chart))
} else if part.columns.len() == 1 {
  let one = part.columns.first().first()
  caption(one.title, one.note)
  block(spacing: 0pt, halves(..one.rows.chunks(calc.max(calc.ceil(one.rows.len() / 2), 1)).map(figures)))
} else {
  halves(..part.columns.map(groups => groups.map(group).join()))
}

#let alarms = ("Fail": rgb("#a3271b"), "Incomplete": rgb("#7a4b00"), "Not judged": rgb("#7a4b00"))
#let verdict(part) = {
  let colour = alarms.at(part.word, default: rgb("#1f6330"))
  block(width: 100%, inset: 5pt, stroke: 0.8pt + colour, {
    text(size: 10.5pt, fill: colour, bold(part.word))
    h(8pt)
    part.text
  })
}

#let listing(part) = {
  set text(size: part.size * 1pt)
  let is-ruled = part.bands.len() > 0 or true in part.turned
  let head((text, is-turned)) = table.cell(fill: tint, align: if is-turned { center + bottom } else { bottom }, if is-turned {
    rotate(-90deg, reflow: true, box(width: part.turned_em * 1em, align(left, par(leading: 0.35em, bold(text)))))
  } else {
    bold(text.replace(" (", "\n("))
  })
  table(
    columns: part.columns_em.map(width => width * 1em),
    align: part.numeric.map(numeric => if numeric { right } else { left }),
    inset: (x: part.padding_em * 1em, y: 3.3pt),
    stroke: if is-ruled { hair } else { (bottom: hair, rest: none) },
    table.header(
      ..part.bands.map(((topic, count)) => table.cell(colspan: count, fill: tint, align: center + bottom, text(fill: accent, bold(topic)))),
      ..part.head.zip(part.turned).map(head),
    ),
    ..part.rows.flatten().map(cell => table.cell(breakable: false, if cell in alarms { text(fill: alarms.at(cell), bold(cell)) } else { cell })),
  )
}

#let strip(rows) = block(spacing: 4pt, text(size: 7.2pt, grid(
  columns: (18mm, ..(1fr,) * (rows.first().len() - 1)), inset: (x: 2pt, y: 3pt), stroke: (bottom: hair),
  align: (x, y) => if x == 0 { left } else { right }, fill: (x, y) => if y == 0 { tint },
  ..rows.flatten(),
)))

#let classes(part) = grid(
  columns: (1fr,) * part.classes.len(), column-gutter: 2mm, inset: 6pt, fill: tint,
  ..part.classes.map(class => {
    par(small(class.at("cited", default: class.system)))
    par(text(size: 13pt, fill: accent, bold(class.symbol)))
    par(class.name)
  }),
)

#let draw(part) = {
  let keep = part.at("keep", default: false)
  let whole(body, above: 7pt, keep: keep) = block(width: 100%, breakable: false, sticky: keep, above: above, below: 5pt, body)
  if part.kind == "cover" {
    return {
      v(1fr)
      text(size: if part.title.len() > 90 { 18pt } else { 24pt }, fill: accent, par(leading: 0.45em, spacing: 6pt, bold(part.title)))
      v(3mm)
      par(text(size: 13pt, part.text))
      v(6mm)
      v(1.4fr)
    }
  }
  if part.kind == "heading" {
    if part.is_printed { return heading(level: part.level, part.title) }
    return place({ show heading: none; heading(level: part.level, part.title) })
  }
  if part.title != "" { title(part.title) }
  if part.kind == "facts" {
    block(above: 5pt, below: 0pt, halves(..part.columns.zip((23mm, 29mm)).map(((rows, width)) => pairs(rows, width))))
    if part.beneath.len() > 0 { block(spacing: 0pt, pairs(part.beneath, 23mm)) }
  } else if part.kind == "classes" {
    whole(classes(part), above: 5pt)
  } else if part.kind == "results" {
    whole(results(part))
  } else if part.kind == "table" {
    if part.is_long { block(above: 5pt, below: 7pt, listing(part)) } else { whole(pad(bottom: 2pt, listing(part)), above: 5pt) }
  } else if part.kind == "verdict" {
    whole(verdict(part))
  } else if part.kind == "strip" {
    whole(part.strips.map(strip).join(), above: 4pt)
  } else if part.kind == "chart" {
    // On a landscape page it keeps the size that it has on an upright one.
    whole(above: 5pt, layout(room => align(center, picture(part.svg, width: calc.min(room.width, part.at("width_mm", default: 186) * 1mm)))))
  } else if part.kind == "sheets" {
    for svg in part.svgs { block(breakable: false, spacing: 0pt, picture(svg, width: part.width_mm * 1mm)) }
  } else if part.kind == "charts" {
    let rows = part.charts.chunks(2)
    for (index, row) in rows.enumerate() { whole(halves(..row.map(drawing)), keep: keep and index == rows.len() - 1) }
  } else if part.kind == "notes" {
    let is-prose = part.at("is_prose", default: false)
    set text(size: 9.5pt) if is-prose
    set par(leading: 0.62em) if is-prose
    set text(size: 7.4pt) if part.at("is_small", default: false)
    for (index, line) in part.lines.enumerate() {
      block(sticky: keep, breakable: not keep, above: if is-prose and index > 0 { 1.1em } else { 0.7em }, below: 0.7em, par(line))
    }
  } else if part.kind == "contents" {
    set text(size: 9.5pt)
    show outline.entry.where(level: 1): set block(above: 0.95em)
    outline(title: none, indent: 5mm)
  }
}
