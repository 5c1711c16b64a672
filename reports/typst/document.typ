// Every certificate and report: a letterhead, runs of pages, and a signed end.
#import "style.typ": *
#import "blocks.typ": draw
#let data = json(bytes(sys.inputs.data))
// Typst hashes what a page's head and foot refer to, on every page, so that must not hold the pages.
#let runs = data.remove("runs")
#let lab = data.laboratory

#set document(title: data.title + " " + data.number, author: lab.name, date: datetime(..data.date))
#set text(font: fonts, size: 8.8pt, fill: ink, lang: "en")
#set par(leading: 0.5em, spacing: 0.7em, linebreaks: "simple")
#set page(
  width: data.page.width_mm * 1mm,
  height: data.page.height_mm * 1mm,
  margin: (x: data.page.side_mm * 1mm, top: data.page.top_mm * 1mm, bottom: data.page.bottom_mm * 1mm),
  header-ascent: 4mm,
  background: if data.watermark != none { rotate(-40deg, text(size: 64pt, fill: luma(232), bold(data.watermark))) },
)
#show heading: it => block(above: 16pt, below: 7pt, sticky: true, text(
  size: if it.level == 1 { 13pt } else { 11pt }, fill: accent, bold(it.body),
))

#let margin-line(stroke, inset, left, right) = block(width: 100%, stroke: stroke, inset: inset, text(
  size: 7.3pt, grid(columns: (1fr, auto), column-gutter: 4mm, left, right),
))
#let header(run) = context if here().page() > 1 {
  margin-line((bottom: hair), (bottom: 4pt), [#bold(data.title)#if run.subject != "" [ · #run.subject]], run.about)
}
#let footer(run) = context margin-line(
  (top: hair), (top: 4pt),
  [#bold(data.number)#if data.ulr != "" [ · ULR #data.ulr]#if run.laboratory != "" { quiet[ · #run.laboratory] }],
  [#if data.format != "" { quiet[#data.format · ] }Page #here().page() of #counter(page).final().first()],
)

#let letterhead = {
  v(-6mm)
  grid(
    columns: (auto, 1fr, auto), align: horizon,
    if lab.logo != none { pad(right: 4mm, picture(lab.logo, height: 17mm, width: lab.logo_width_mm * 1mm, fit: "contain")) },
    {
      block(below: 0.7em, fitted-name(lab.heading, (15pt, 14pt, 13pt, 12pt)))
      for line in lab.lines { par(quiet(line)) }
    },
    if data.accreditation != none {
      pad(left: 4mm, stack(dir: ltr, spacing: 2mm, ..data.accreditation.map(svg => picture(svg, height: 17mm, width: 17mm, fit: "contain"))))
    },
  )
  block(width: 100%, above: 7pt, below: 7pt, stroke: (top: 1.2pt + accent, bottom: hair), inset: (y: 6pt), grid(
    columns: (auto, 1fr), column-gutter: 6mm, align: (left + horizon, right + horizon),
    text(size: 13pt, bold(data.title)),
    { par(text(size: 10pt, bold(data.number))); par(quiet(data.issue_line)) },
  ))
}

#let signatory(person) = {
  par(small(person.role))
  let pictures = person.pictures.map(svg => picture(svg, height: 12mm, width: 28mm, fit: "contain"))
  if pictures.len() > 0 { block(spacing: 3pt, stack(dir: ltr, spacing: 2mm, ..pictures)) }
  if person.name == "" { v(9mm) }
  par(bold(person.name))
  par(quiet(person.line))
}
#let end = align(center, bold[— End of #lower(data.title) —])
#let signatures = block(breakable: false, width: 100%, above: 10pt, stroke: (top: hair), inset: (top: 6pt), {
  grid(
    columns: (1fr, 1fr, auto), column-gutter: 6mm,
    ..data.signatures.map(signatory),
    if data.check != none {
      grid(columns: (27mm, 21mm), column-gutter: 1mm, align: right + horizon,
        link(data.check.url, small[Scan to check that this is the current certificate, and the very file that was issued.]),
        picture(data.check.qr, width: 21mm))
    },
  )
  par(small(data.closing))
  if data.has_annex { align(center, bold[— The annex follows —]) } else { end }
})

#for (index, run) in runs.enumerate() {
  let parts = run.remove("blocks")
  page(flipped: run.is_landscape, header: header(run), footer: footer(run), {
    if index == 0 {
      if sys.inputs.attachment != "" {
        pdf.attach("results.json", bytes(sys.inputs.attachment), relationship: "data", mime-type: "application/json", description: "The results, as data")
      }
      letterhead
    }
    for part in parts { draw(part) }
    if run.is_signed { signatures } else if index == runs.len() - 1 { block(width: 100%, above: 12pt, end) }
  })
}
