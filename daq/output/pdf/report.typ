// Every report. The data are strings, which are never evaluated. template_data.py gives their shape.
#let report = json(bytes(sys.inputs.report))
#let (lab, stamp) = (report.lab, report.stamp)
#let width = report.width * 1pt
#let gap = report.spacing * 1pt // the unit of the spaces that shrink to save a page
#let top-margin = 52pt

#let (ink, grey, blue) = (rgb("#1c2733"), rgb("#566370"), rgb("#17588f"))
#let (tint, rule) = (rgb("#eef4f9"), 0.4pt + rgb("#d3dae2"))
#let (amber, red) = (rgb("#a85a00"), rgb("#b3123c"))

#set document(
  title: report.title + ": " + report.subject,
  author: lab.name,
  date: if stamp.issued == none { none } else { auto },
)
#set text(font: ("Noto Sans", "Noto Sans Devanagari"), size: 8.4pt, fill: ink, lang: "en")
#set par(leading: 0.55em, spacing: 0.6em)
#show heading: set text(size: 9.6pt, weight: 600, fill: blue)
#show heading: set block(above: 14 * gap, below: 6 * gap)

#let quiet(body, size: 7.2pt) = text(size: size, fill: grey, body)
#let strong(body) = text(weight: 600, body)
#let drawing(svg, ..size) = image(bytes(svg), format: "svg", ..size)
#let shortened(words, most) = {
  let letters = words.clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { words }
}

// Only the standards' own symbols get a subscript.
#let symbol = regex("\b([acm]_v|C_(αε|[crsα])|H_(av|[0s])|[GW]_s)\b")
#let symbols(words) = if "_" not in words { words } else {
  show symbol: it => {
    let (letter, index) = it.text.split("_")
    box(letter + sub(typographic: false, size: 0.75em, baseline: 0.2em, index))
  }
  words
}

// ---- Parts

#let footnotes(notes) = for note in notes { block(above: 4.5pt, quiet(symbols(note))) }

#let fields(all, across: 2) = {
  let line(field) = (
    text(fill: grey, symbols(field.label)),
    field.value + if field.unit != "" { " " + text(fill: grey, field.unit) },
  )
  let longest(some, key) = calc.max(1, ..some.map(field => field.at(key).clusters().len()))
  let label(some) = 1fr * calc.clamp(longest(some, "label") / (longest(some, "value") + 6), 0.45, 2.6)
  let lines(some, columns) = grid(
    columns: columns, inset: (y: 3.2 * gap, right: 4pt), stroke: (bottom: rule),
    ..some.map(line).flatten(),
  )
  let long(field) = field.value.clusters().len() > 70
  let short = all.filter(field => not long(field))
  set text(size: 8pt)
  if short.len() > 0 {
    let columns = short.chunks(calc.ceil(short.len() / across))
    block(below: 0pt, grid(
      columns: (1fr,) * across, column-gutter: 14pt,
      ..columns.map(some => lines(some, (label(some), 1fr))),
    ))
  }
  if all.any(long) { block(above: 0pt, lines(all.filter(long), (0.16 * width, 1fr))) }
}

// A title given here is repeated on each page, with the headings.
#let cells(part, columns, inset, title: none) = table(
  columns: columns,
  inset: (x, y) => {
    let follows-number = x > 0 and part.columns.at(x - 1).numeric and not part.columns.at(x).numeric
    (..inset, left: inset.x + if follows-number { 5pt } else { 0pt })
  },
  align: (x, y) => if part.columns.at(x).numeric { right } else { left },
  stroke: (x, y) => (bottom: rule),
  table.header(
    ..if title != none { (table.cell(colspan: part.columns.len(), stroke: none, title),) },
    ..part.columns.map(column => table.cell(fill: tint, stroke: (bottom: 0.6pt + blue), {
      strong(symbols(column.heading))
      if column.unit != "" { linebreak() + text(fill: grey, column.unit) }
    })),
  ),
  ..part.rows.map(row => if row.len() < part.columns.len() {
    table.cell(colspan: part.columns.len(), text(fill: blue, row.first()))
  } else {
    row.map(words => table.cell(breakable: words.len() > 400, symbols(words)))
  }).flatten(),
)

#let notes(title, sentences, colour) = {
  set list(marker: text(fill: if colour == none { grey } else { colour }, "•"), spacing: 5 * gap)
  set text(size: 8pt)
  let body = list(..sentences.map(symbols))
  if colour == none { heading(title) + body } else {
    block(
      above: 10 * gap, below: 7 * gap, width: 100%, inset: (x: 8pt, y: 6.5 * gap),
      fill: colour.lighten(93%), stroke: (left: 2pt + colour),
      // A short list is kept whole, so that no warning stands on a page without its title.
      breakable: sentences.len() > 12 or sentences.map(str.len).sum(default: 0) > 900,
      block(sticky: true, below: 6pt, text(fill: colour, strong(title))) + body,
    )
  }
}

// The words are set in a box as wide as the plot, since a wider one would be moved.
#let lettered(words, span) = {
  let body = text(size: words.size * 1pt, fill: if words.style == "quiet" { grey } else { ink }, symbols(words.text))
  let (side, shift) = (left: (left, 0), center: (center, 0.5), right: (right, 1)).at(words.anchor)
  body = box(width: span, height: 10pt, align(side + horizon, body))
  if words.style == "upright" { body = rotate(-90deg, body) }
  place(top + left, dx: words.x * 1pt - shift * span, dy: words.y * 1pt - 5pt, body)
}

#let plots(row, sticky: false, size: 6.6pt) = {
  let title(plot) = {
    text(size: 8.4pt, strong(symbols(plot.title)))
    let results = plot.result.map(words => box(symbols(words))).join(h(9pt, weak: true))
    block(above: 5pt, text(size: 7.4pt, fill: if plot.doubtful { amber } else { blue }, results))
  }
  let picture(plot) = box(width: plot.drawing.width * 1pt, height: plot.drawing.height * 1pt, {
    drawing(plot.drawing.svg, width: 100%, height: 100%)
    plot.drawing.words.map(words => lettered(words, plot.drawing.width * 1pt)).join()
  })
  let key(entry) = box(box(drawing(entry.svg, width: 12pt), baseline: 0.6pt) + h(2pt) + entry.label)
  let caption(plot) = {
    set text(size: size, fill: grey)
    plot.drawing.legend.map(key).join(h(6pt, weak: true))
    if plot.caption != "" { block(above: 4.5pt, symbols(plot.caption)) }
  }
  block(breakable: false, sticky: sticky, above: 12 * gap, width: 100%, align(center, grid(
    columns: row.map(plot => plot.drawing.width * 1pt), column-gutter: 14pt, row-gutter: 3.5pt, align: left,
    ..row.map(title), ..row.map(picture), ..row.map(caption),
  )))
}

#let abreast(row) = block(above: 11pt, breakable: row.any(one => one.rows.len() + one.notes.len() > 45), {
  set text(size: 6.5pt)
  grid(columns: (1fr,) * 4, column-gutter: 8pt, ..row.map(one => {
    let title = text(size: 7pt, strong(one.title))
    cells(one, (auto, 1fr, 1fr, auto), (x: 1.5pt, y: 1.9 * calc.max(gap, 0.9pt)), title: title)
    for note in one.notes { block(above: 3.5pt, quiet(note, size: 6.2pt)) }
  }))
})

// The last part takes the closing along, if it can. paging.py sees to the other cases.
#let part(it, last: false) = if it.kind == "notes" {
  let is-long = it.notes.len() > 8 or it.notes.any(note => note.len() > 300)
  block(above: 12 * gap, breakable: is-long, sticky: last and not is-long, notes(it.title, it.notes, if it.warn { amber }))
} else if it.kind == "table" {
  block(above: 14 * gap, breakable: not it.whole, sticky: last and it.whole, {
    heading(symbols(it.table.title))
    set text(size: it.size * 1pt)
    cells(it.table, it.widths.map(share => share * 1fr), (x: 3.5pt, y: 3.1 * gap))
    footnotes(it.table.notes)
  })
} else if it.kind == "plots" {
  if it.title != "" { heading(it.title) }
  for (n, row) in it.rows.enumerate(start: 1) { plots(row, sticky: last and n == it.rows.len()) }
} else {
  let is-long = it.fields.any(field => field.value.len() > 300)
  block(above: 14 * gap, breakable: is-long, sticky: last and it.tables.len() == 0, {
    heading(it.title)
    fields(it.fields)
    footnotes(it.notes)
  })
  it.tables.chunks(4).map(abreast).join()
}

// ---- The first page

#let letterhead = block(below: 12 * gap, stroke: (bottom: 1.2pt + blue), inset: (bottom: 9 * gap), grid(
  columns: (auto, 1fr, auto), align: horizon,
  if report.logo != none {
    pad(right: 11pt, context {
      let size = measure(image(report.logo))
      image(report.logo, width: calc.min(120pt, 44pt * (size.width / size.height)))
    })
  },
  {
    let size = if lab.name.clusters().len() > 60 { 11pt } else { 15pt }
    block(below: 7pt, text(size: size, weight: 700, fill: blue, lab.name))
    if lab.address.len() > 0 { block(quiet(lab.address.join("  ·  "), size: 7.8pt)) }
    if lab.accreditation != none { block(text(size: 7.8pt, lab.accreditation)) }
  },
  if stamp.qr != none { pad(left: 14pt, drawing(stamp.qr.svg, width: 58pt)) },
))

#let identity = {
  let known = (
    ("Report No.", stamp.number),
    ("Revision", if stamp.number != none { stamp.revision }),
    ("Issued", if not stamp.draft { stamp.issued }),
    ("ULR No.", stamp.ulr),
  ).filter(pair => pair.last() != none)
  set text(size: 8pt)
  if stamp.draft { block(below: 6pt, text(fill: red, weight: 700, "DRAFT, not approved")) }
  grid(
    columns: 2, column-gutter: 8pt, row-gutter: 4.5pt, align: left,
    ..known.map(((label, value)) => (text(fill: grey, label), strong(value))).flatten(),
  )
}

#let opening = block(below: 10 * gap, grid(
  columns: (1fr, 170pt), column-gutter: 12pt, align: (left, right),
  {
    block(below: 7pt, text(size: 7.2pt, tracking: 0.8pt, fill: grey, if report.brief { "SUMMARY TEST REPORT" } else { "TEST REPORT" }))
    block(below: 8pt, text(size: 16pt, weight: 600, report.title))
    text(size: 9pt, report.method)
  },
  identity,
))

#let results(all, chart) = {
  let result(field) = {
    let size = if field.value.match(regex("[a-z]")) == none { 14pt } else { 10pt }
    let unit = quiet(field.unit, size: 8pt)
    block(below: 5pt, quiet(symbols(field.label)))
    text(size: size, top-edge: 10pt, weight: 600, fill: blue, field.value) + " " + unit
  }
  let panel(across) = grid(
    columns: (1fr,) * across, column-gutter: 8pt, row-gutter: 10pt, ..all.map(result),
  )
  block(above: 11 * gap, breakable: false, if chart == none {
    block(fill: tint, inset: 10 * gap, panel(calc.ceil(all.len() / calc.ceil(all.len() / 5))))
  } else {
    grid(
      columns: (1fr, chart.drawing.width * 1pt), column-gutter: 14pt,
      grid.cell(fill: tint, inset: 10pt, panel(1)), plots((chart,)),
    )
  })
}

// A brief report is signed before its warnings, so it points to them above the signatures.
#let warnings-ahead = {
  let titles = report.parts.filter(it => it.kind == "notes" and it.warn).map(it => "“" + it.title + "”")
  if titles.len() > 0 {
    block(above: 8 * gap, sticky: true, text(size: 8pt, fill: amber, {
      strong("Read these results with what follows under " + titles.join(" and ") + ".")
    }))
  }
}

// ---- The sign-off and the last page

// Tells paging.py how far down which page this is.
#let place-of(name) = context {
  let (page: number, y, ..) = here().position()
  let height = if page.flipped { page.width } else { page.height }
  let room = (height - page.margin.bottom.length - y).pt()
  [#metadata((name: name, page: number, used: (y - top-margin).pt(), room: room)) <place>]
}

#let sign-off = {
  let all = stamp.signatories
  let name(one) = if one.name != "" { text(size: 8.8pt, strong(one.name)) } else if stamp.draft and one == all.last() {
    text(fill: red, strong("Nobody yet: this is a draft"))
  } else { quiet("Name") }
  let detail(label, words) = if words == "" { quiet(label) } else { text(size: 7.8pt, words) }
  block(width: 100%, stroke: (top: 0.6pt + blue), inset: (top: 7pt), below: 0pt, grid(
    columns: (1fr,) * all.len(), column-gutter: 20pt, row-gutter: 5pt,
    ..all.map(one => grid.cell(stroke: (bottom: 0.4pt + grey), inset: (bottom: 12pt + 20 * gap), {
      text(size: 7.8pt, fill: blue, strong(one.duty))
    })),
    ..all.map(name),
    ..all.map(one => detail("Designation", one.designation)),
    ..all.map(one => detail("Date", one.date)),
  ))
  block(above: 0pt, below: 0pt, height: 0pt, place-of("signed"))
}

#let closing = block(above: 14 * gap, breakable: false, width: 100%, {
  block(below: 0pt, height: 0pt, place-of("closing"))
  if not report.brief { block(above: 0pt, sign-off) }
  let basis = if stamp.basis != "" { " Digest of the contents: " + stamp.basis }
  block(above: 9 * gap, width: 100%, stroke: (top: rule), inset: (top: 5pt), grid(
    columns: (1fr, auto), column-gutter: 14pt,
    quiet("Calculated with " + stamp.software + ". Rounded to IS 2:1960." + basis),
    quiet(strong("— End of report —")),
  ))
})

// ---- Every page

#let name = (
  if stamp.draft { text(fill: red, weight: 700, "DRAFT") },
  if stamp.number != none { stamp.number + " revision " + stamp.revision },
  if stamp.ulr != none { "ULR " + stamp.ulr },
).filter(each => each != none).join("  ·  ")

#let header = context if here().page() > 1 {
  set text(size: 7.2pt, fill: grey)
  grid(
    columns: (1fr, 1fr), align: (left, right), inset: (bottom: 5pt), stroke: (bottom: rule),
    strong(shortened(lab.name, 55)), shortened(report.title + ": " + report.subject, 75),
  )
}

#let footer(pages) = block(width: width, stroke: (top: rule), inset: (top: 5pt), {
  set text(size: 7.2pt)
  grid(columns: (1fr, 80pt), align: (left, right), name, pages)
  block(above: 4.5pt, quiet(lab.footer, size: 6.2pt))
})

#let watermark = rotate(-35deg, text(size: 120pt, weight: 700, fill: red.transparentize(92%), "DRAFT"))

#let first-page = {
  v(-18pt) // it has no running header
  letterhead
  opening
  if stamp.replaces != none {
    let why = if stamp.why != none { ("Reason: " + stamp.why,) } else { () }
    notes("This report replaces " + stamp.replaces, why, blue)
  }
  if report.blockers.len() > 0 { notes("Not fit to issue", report.blockers, red) }
  if report.gaps.len() > 0 {
    let accepted = if stamp.gaps_accepted_by != none { ". Accepted by " + stamp.gaps_accepted_by }
    notes("Gaps in this report" + accepted, report.gaps, amber)
  }
  fields(report.particulars, across: if report.landscape { 3 } else { 2 })
  if report.results.len() > 0 { results(report.results, if not report.brief { report.chart }) }
  if report.brief {
    if report.chart != none { plots((report.chart,), size: 7.4pt) }
    warnings-ahead
    block(above: 10 * gap, breakable: false, sign-off)
  }
}

// Each appendix begins a page.
#let sections = (
  first-page + report.parts.enumerate(start: 1).map(((n, each)) => {
    part(each, last: n == report.parts.len() and report.appendices.len() == 0)
  }).join(),
  ..report.appendices.enumerate(start: 1).map(((n, each)) => part(each, last: n == report.appendices.len())),
)

#context for (n, section) in sections.enumerate(start: 1) {
  let is-last = n == sections.len()
  let foot-room = if is-last { report.foot_room * 1pt } else { 0pt }
  page(
    paper: "a4",
    ..if report.height != none { (height: report.height * 1pt) },
    flipped: report.landscape,
    margin: (x: 47.6pt, top: top-margin, bottom: measure(footer("")).height + 34pt + foot-room),
    header: header,
    header-ascent: 12pt,
    footer: footer(context "Page " + str(here().page()) + " of " + str(counter(page).final().first())),
    footer-descent: 10pt + foot-room,
    foreground: if stamp.draft { watermark },
    if is-last { place(place-of("last_break")) + section + closing } else { section },
  )
}
