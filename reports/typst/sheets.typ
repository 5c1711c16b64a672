// Logs and sections: each sheet on a page of its own, at the width for which its scale is stated.
#let data = json(bytes(sys.inputs.data))
#set document(title: data.title)
#set page(paper: data.paper, flipped: data.is_landscape, margin: (x: 0mm, top: 16mm, bottom: 0mm))
#for sheet in data.sheets {
  pagebreak(weak: true)
  align(center, image(bytes(sheet), format: "svg", width: data.width_mm * 1mm))
}
