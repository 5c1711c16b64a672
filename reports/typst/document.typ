// Every certificate and report: a letterhead, a list of blocks, and a signed end.
#import "style.typ": *
#let data = json(bytes(sys.inputs.data))
#let lab = data.laboratory

#set document(title: data.title + " " + data.number, author: lab.name, date: datetime(..data.date))
#set text(font: fonts, size: 8.8pt, fill: rgb("#1c2730"), lang: "en")
#set par(leading: 0.5em, spacing: 0.7em, linebreaks: "simple")
#set page(
  paper: "a4",
  margin: (x: 15mm, top: 13mm, bottom: 18mm),
  background: if data.watermark != none { rotate(-40deg, text(size: 64pt, fill: luma(232), bold(data.watermark))) },
  footer: context block(width: 100%, stroke: (top: hair), inset: (top: 4pt), text(size: 7.3pt, grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    [#bold(data.number)#if data.ulr != "" [ · ULR #data.ulr] #quiet[· #lab.name]],
    [Page #counter(page).get().first() of #counter(page).final().first()],
  ))),
)
#if sys.inputs.attachment != "" {
  pdf.attach("results.json", bytes(sys.inputs.attachment), relationship: "data", mime-type: "application/json", description: "The results, as data")
}

#let title(body) = block(above: 12pt, below: 5pt, sticky: true, text(size: 10pt, fill: accent, bold(body)))
#let small(body) = text(size: 7.2pt, fill: faint, body)
#let pairs(rows, width) = grid(
  columns: (width, 1fr), inset: (y: 2.8pt, right: 3pt),
  ..rows.map(((label, value)) => (quiet(label), value)).flatten(),
)

#let results(group) = block(breakable: false, above: 0pt, below: 7pt, grid(
  columns: (1fr, auto, 11.5mm), inset: (x: 3pt, y: 3.3pt), stroke: (bottom: hair),
  grid.cell(colspan: 3, fill: tint, stroke: none, { bold(group.title); if group.note != "" { h(5pt); small(group.note) } }),
  ..group.rows.map(row => (
    { row.label; if row.note != "" { h(4pt); small(row.note) } },
    align(right, bold(row.text)),
    quiet(row.unit),
  )).flatten(),
))

#let alarms = ("Fail": rgb("#a3271b"), "Incomplete": rgb("#7a4b00"), "Not judged": rgb("#7a4b00"))
#let verdict(part) = {
  let colour = alarms.at(part.word, default: rgb("#1f6330"))
  block(width: 100%, above: 6pt, below: 6pt, breakable: false, inset: 5pt, stroke: 0.8pt + colour, {
    text(size: 10.5pt, fill: colour, bold(part.word))
    h(8pt)
    part.text
  })
}

#let listing(part) = text(size: part.at("size", default: 7.8) * 1pt, table(
  columns: part.widths.map(width => if width == 0 { auto } else { width * 1fr }),
  align: part.numeric.map(numeric => if numeric { right } else { left }),
  inset: (x: 3.5pt, y: 3.3pt), stroke: (bottom: hair, rest: none),
  table.header(..part.head.map(head => table.cell(fill: tint, align: bottom, bold(head.replace(" (", "\n("))))),
  ..part.rows.flatten().map(cell => if cell in alarms { text(fill: alarms.at(cell), bold(cell)) } else { cell }),
))

#let draw(part) = {
  if part.kind == "break" { return pagebreak(weak: true) }
  if part.kind == "cover" {
    return { v(38mm); par(text(size: 24pt, fill: accent, bold(part.title))); v(3mm); par(text(size: 13pt, part.text)); v(20mm) }
  }
  if part.title != "" { title(part.title) }
  if part.kind == "facts" {
    grid(columns: (1fr, 1fr), column-gutter: 6mm, ..part.columns.zip((21mm, 29mm)).map(((rows, width)) => pairs(rows, width)))
  } else if part.kind == "classes" {
    grid(
      columns: (1fr,) * part.classes.len(), column-gutter: 2mm, inset: 6pt, fill: tint,
      ..part.classes.map(class => { par(small(class.system)); par(text(size: 13pt, fill: accent, bold(class.symbol))); par(class.name) }),
    )
  } else if part.kind == "results" {
    grid(columns: (1fr, 1fr), column-gutter: 6mm, ..part.columns.map(groups => groups.map(results).join()))
  } else if part.kind == "table" {
    listing(part)
  } else if part.kind == "verdict" {
    verdict(part)
  } else if part.kind == "strip" {
    for rows in part.strips {
      block(breakable: false, spacing: 4pt, text(size: 7.2pt, grid(
        columns: (18mm, ..(1fr,) * (rows.first().len() - 1)), inset: (x: 2pt, y: 3pt), stroke: (bottom: hair),
        align: (x, y) => if x == 0 { left } else { right }, fill: (x, y) => if y == 0 { tint },
        ..rows.flatten(),
      )))
    }
  } else if part.kind == "chart" {
    block(breakable: false, align(center, picture(part.svg, width: 100%)))
  } else if part.kind == "charts" {
    // Two rows are drawn smaller, to share their page with the signatures, which never stand alone.
    let rows = part.charts.chunks(2)
    for (index, row) in rows.enumerate() {
      block(breakable: false, sticky: index == rows.len() - 1, above: 9pt, below: 0pt, grid(
        columns: (1fr, 1fr), column-gutter: 6mm,
        ..row.map(chart => { title(chart.title); picture(chart.svg, width: if rows.len() == 2 { 84% } else { 100% }) }),
      ))
    }
  } else if part.kind == "notes" {
    for line in part.lines { par(line) }
  }
}

#grid(
  columns: (auto, 1fr, auto), align: horizon,
  if lab.logo != none { pad(right: 4mm, picture(lab.logo, height: 17mm, width: lab.logo_width_mm * 1mm, fit: "contain")) },
  { par(text(size: 15pt, fill: accent, bold(lab.name))); for line in lab.lines { par(quiet(line)) } },
  if data.accreditation != none {
    stack(dir: ltr, spacing: 2mm, ..data.accreditation.map(svg => picture(svg, height: 17mm, width: 17mm, fit: "contain")))
  },
)
#block(width: 100%, above: 7pt, below: 7pt, stroke: (top: 1.2pt + accent, bottom: hair), inset: (y: 6pt), grid(
  columns: (1fr, auto), align: (left + horizon, right + horizon),
  text(size: 13pt, bold(data.title)),
  { par(text(size: 10pt, bold(data.number))); par(quiet(data.issue_line)) },
))

#for part in data.blocks { draw(part) }

#block(breakable: false, width: 100%, above: 10pt, stroke: (top: hair), inset: (top: 6pt), {
  grid(
    columns: (1fr, 1fr, auto), column-gutter: 6mm,
    ..data.signatures.map(person => {
      par(small(person.role))
      if person.picture != none { block(spacing: 3pt, picture(person.picture, height: 9mm, width: 30mm, fit: "contain")) }
      par(bold(person.name))
      par(quiet(person.line))
    }),
    if data.check != none {
      grid(columns: (40mm, 21mm), column-gutter: 1mm, align: right + horizon,
        link(data.check.url, small[Scan to check that this is the current certificate, and the very file that was issued.]),
        picture(data.check.qr, width: 21mm))
    },
  )
  par(small(data.closing))
  align(center, bold[— End of #lower(data.title) —])
})
