// Blank worksheets, ruled for a pencil. What is worked out afterwards is shaded.
#import "style.typ": *
#let data = json(bytes(sys.inputs.data))
#let rule = 0.5pt + luma(70)
#let line-height = 7.3mm

#set document(title: "Blank worksheets")
#set text(font: fonts, size: 8.8pt, fill: ink, lang: "en")
#set par(leading: 0.45em)
#set page(
  width: data.page.width_mm * 1mm,
  height: data.page.height_mm * 1mm,
  margin: (x: data.page.side_mm * 1mm, top: data.page.top_mm * 1mm, bottom: data.page.bottom_mm * 1mm),
  header-ascent: 4mm,
)
#set table(stroke: rule, inset: (x: 4pt, y: 3pt), align: horizon)

// A cell that is never lower than a line of handwriting.
#let roomy(body, height: line-height) = grid(columns: (0pt, 1fr), align: horizon, box(height: height - 6pt), body)
#let tick-box(word) = box[#box(width: 3.2mm, height: 3.2mm, baseline: 0.5mm, stroke: rule)#h(3pt)#word]

#let boxes(part) = {
  let is-wide(one) = one.options.map(word => word.len() + 4).sum(default: 0) > 22
  let cells(one) = (
    roomy({ one.label; if one.note != "" { [ ]; small(one.note) } }),
    table.cell(
      colspan: if is-wide(one) { 3 } else { 1 },
      if one.options.len() > 0 { par(leading: 0.7em, one.options.map(tick-box).join([#h(5pt) ])) } else { one.text },
    ),
  )
  let ordered = part.boxes.filter(is-wide) + part.boxes.filter(one => not is-wide(one))
  table(columns: (1.25fr, 1fr) * 2, ..ordered.map(cells).flatten())
}

#let ruled(part) = {
  let is-across = part.kind == "across"
  let count = part.head.len()
  set text(size: if count > 8 { 7pt } else { 8.3pt }) if not is-across
  table(
    columns: if is-across { (if count > 7 { 46mm } else { 56mm }, ..(1fr,) * (count - 1)) } else { (1fr,) * count },
    align: (x, y) => horizon + if is-across and x == 0 { left } else { center },
    fill: (x, y) => if y == 0 or (if is-across { y > part.taken } else { x >= part.taken }) { tint },
    ..part.head.map(bold),
    ..part.rows.map(row => (roomy(row.first()), ..row.slice(1))).flatten(),
  )
}

#let signed = block(breakable: false, above: 9pt, table(
  columns: (26mm, 1.4fr, 18mm, 1fr, 11mm, 0.8fr),
  roomy[Equipment], table.cell(colspan: 5)[],
  roomy(height: 15mm)[Deviations and remarks], table.cell(colspan: 5)[],
  ..("Tested by", "Checked by").map(role => (roomy(height: 10mm, bold(role)), [], [Signature], [], [Date], [])).flatten(),
))

#for (index, sheet) in data.sheets.enumerate() {
  let end = label("end-" + str(index))
  let start = label("start-" + str(index))
  let margin-line(left, right) = text(size: 7.3pt, grid(columns: (1fr, auto), column-gutter: 4mm, left, right))
  page(
    header: context if here().page() > locate(start).page() { margin-line([#bold(sheet.title), continued], bold(sheet.sample)) },
    footer: context {
      let before = locate(start).page() - 1
      margin-line(
        [#bold(sheet.sample) · #sheet.title],
        [#if data.format != "" { quiet[#data.format · ] }Page #(here().page() - before) of #(locate(end).page() - before)],
      )
    },
    {
      v(-6mm)
      [#grid(
        columns: (1fr, 20mm), column-gutter: 4mm, align: horizon,
        { par(text(size: 10pt, quiet(data.laboratory))); v(-4pt); par(text(size: 15pt, bold(sheet.title))); v(-4pt); par([Worksheet · #sheet.reference]) },
        picture(sheet.qr, width: 20mm),
      )#start]
      block(above: 5pt, table(
        columns: (22mm, 1fr) * 2,
        ..sheet.particulars.map(((label, value)) => (roomy(height: 6.5mm, quiet(label)), bold(value))).flatten(),
      ))
      if sheet.instructions != "" { par[#bold[The client asks for:] #sheet.instructions] }
      for (at, part) in sheet.parts.enumerate() {
        let leads-on = part.kind == "boxes" and part.title != ""
        block(breakable: false, sticky: leads-on or at == sheet.parts.len() - 1, above: 9pt, below: 0pt, {
          if part.title != "" { block(below: 4pt, text(size: 9.5pt, bold(part.title))) }
          if part.kind == "boxes" { boxes(part) } else { ruled(part) }
        })
      }
      [#signed#end]
    },
  )
}
