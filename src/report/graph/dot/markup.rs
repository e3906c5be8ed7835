//! Lines of mathematics as Graphviz's HTML-like labels.
//!
//! Only the cells of a table can be stacked or shaded. So a label is a table of lines, and a line with
//! an annotation or a redex is a table of its own, with the annotations in a row above the rest.

use crate::report::graph::{REDEX_FILL, escape_markup};
use crate::report::math::{Font, Line, SCRIPT_SIZE, Span, spans};

/// A hair space in another font. Graphviz sets text of one font lower than text of several.
const LEVELLER: &str = "<I>&#8202;</I>";

/// A column of a line.
struct Cell {
    above: Option<String>,
    text: String,
    is_marked: bool,
}

/// The label for `lines` in type of `size`, with `margin` before each.
pub fn markup(lines: &[Line], margin: &str, size: f64) -> String {
    let widest = lines.iter().map(Line::width).fold(0.0, f64::max);
    let row = |line: &Line| {
        let spare = (size * (widest - line.width())) as usize;
        format!(r#"<TR><TD ALIGN="LEFT">{}</TD></TR>"#, contents(&cells(line, margin), size, spare))
    };
    format!("<{}>", table(&lines.iter().map(row).collect::<String>(), 1))
}

fn table(rows: &str, padding: u8) -> String {
    format!(r#"<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="{padding}">{rows}</TABLE>"#)
}

fn cells(line: &Line, margin: &str) -> Vec<Cell> {
    let mut cells =
        vec![Cell { above: None, text: margin.to_owned() + &"   ".repeat(line.indent), is_marked: false }];
    for (atoms, is_marked) in line.runs() {
        for span in spans(atoms) {
            match (span, cells.last_mut()) {
                (Span::Stack { base, above }, _) => {
                    cells.push(Cell { above: Some(inline(&above)), text: inline(&base), is_marked })
                }
                (span, Some(last)) if last.above.is_none() && last.is_marked == is_marked => {
                    last.text += &inline(&[span])
                }
                (span, _) => cells.push(Cell { above: None, text: inline(&[span]), is_marked }),
            }
        }
    }
    cells.retain(|cell| !cell.text.is_empty() || cell.above.is_some());
    cells
}

/// A line that is about `spare` points shorter than the longest.
fn contents(cells: &[Cell], size: f64, spare: usize) -> String {
    // Graphviz shares out spare room among the columns, so a last cell gets a column for each point of it.
    let filler =
        if spare == 0 { String::new() } else { format!(r#"<TD COLSPAN="{}"></TD>"#, spare.min(1000)) };
    let row = |text: &dyn Fn(&Cell) -> String| {
        let cell = |cell: &Cell| match cell.is_marked {
            true => format!(r#"<TD BGCOLOR="{REDEX_FILL}">{}</TD>"#, text(cell)),
            false => format!("<TD>{}</TD>", text(cell)),
        };
        format!("<TR>{}{filler}</TR>", cells.iter().map(cell).collect::<String>())
    };
    let levelled = |text: &str| text.to_owned() + if text.contains('<') { "" } else { LEVELLER };
    let small = |text: &String| {
        format!(r#"<FONT POINT-SIZE="{}">{}</FONT>"#, (size * SCRIPT_SIZE).round(), levelled(text))
    };
    match cells {
        [] => " ".into(),
        [Cell { above: None, text, is_marked: false }] => text.clone(),
        _ if cells.iter().all(|cell| cell.above.is_none()) => table(&row(&|cell| levelled(&cell.text)), 0),
        _ => {
            let annotations = row(&|cell| cell.above.as_ref().map(small).unwrap_or_default());
            table(&(annotations + &row(&|cell| levelled(&cell.text))), 0)
        }
    }
}

/// What goes in one cell.
fn inline(spans: &[Span]) -> String {
    let one = |span: &Span| match span {
        Span::Text(font, text) => styled(*font, text),
        Span::Superscript(script) => format!("<SUP>{}</SUP>", flat(script)),
        Span::Subscript(script) => format!("<SUB>{}</SUB>", flat(script)),
        Span::Stack { base, above } => format!("{}<SUP>{}</SUP>", inline(base), flat(above)),
    };
    spans.iter().map(one).collect()
}

/// The inside of a script. Scripts do not nest, so an index there is made of Unicode's subscript digits.
fn flat(spans: &[Span]) -> String {
    let lowered = |c: char| char::from_u32(u32::from('₀') + c.to_digit(10)?);
    let one = |span: &Span| match span {
        Span::Text(font, text) => styled(*font, text),
        Span::Subscript(index) => {
            let index = flat(index);
            index.chars().map(lowered).collect::<Option<String>>().unwrap_or(format!("_{index}"))
        }
        Span::Superscript(script) => format!("^{}", flat(script)),
        Span::Stack { base, above } => format!("{}[{}]", flat(base), flat(above)),
    };
    // Graphviz refuses an element with nothing in it.
    if spans.is_empty() { " ".into() } else { spans.iter().map(one).collect() }
}

fn styled(font: Font, text: &str) -> String {
    // Graphviz expands `\N` and the like in these labels too.
    let text = escape_markup(text).replace('\\', "\\\\");
    match font {
        Font::Italic => format!("<I>{text}</I>"),
        Font::Bold => format!("<B>{text}</B>"),
        _ => text,
    }
}
