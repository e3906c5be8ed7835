//! Any text as LaTeX that prints it, in ASCII, with nothing in it taken for a command.

use crate::syntax::latex_command;
use unicode_normalization::UnicodeNormalization;

/// For text mode.
pub fn text(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len() + 4);
    for c in text.chars() {
        // Two of these would make a dash.
        if c == '-' && escaped.ends_with('-') {
            escaped.push_str("{}");
        }
        if c.is_ascii_alphanumeric() { escaped.push(c) } else { escaped.push_str(&character(c)) }
    }
    escaped
}

fn character(c: char) -> String {
    let command = match c {
        '_' | '#' | '$' | '%' | '&' | '{' | '}' => return format!("\\{c}"),
        '\\' => "textbackslash",
        '^' => "textasciicircum",
        '~' => "textasciitilde",
        '|' => "textbar",
        // The default font encoding has a straight quote only in its typewriter face.
        '"' => r"ttfamily\upshape\char34 ",
        '<' => "textless",
        '>' => "textgreater",
        'ß' => "ss",
        'æ' => "ae",
        'Æ' => "AE",
        'ø' => "o",
        'Ø' => "O",
        'ł' => "l",
        'Ł' => "L",
        'œ' => "oe",
        _ if c.is_whitespace() => return " ".into(),
        _ if c.is_ascii_graphic() => return c.into(),
        _ => return unusual(c),
    };
    format!("{{\\{command}}}")
}

/// A symbol, an accented letter, or failing those the character's number, since pdflatex has no glyph for it.
fn unusual(c: char) -> String {
    let parts: Vec<char> = c.nfd().collect();
    match (latex_command(c), &parts[..]) {
        (Some(command), _) => format!("\\ensuremath{{{command}}}"),
        (_, &[letter, mark]) if letter.is_ascii_alphabetic() && accent(mark).is_some() => {
            format!("\\{}{{{letter}}}", accent(mark).unwrap_or_default())
        }
        _ => format!("{{\\upshape\\ttfamily\\scriptsize[U+{:04X}]}}", u32::from(c)),
    }
}

fn accent(mark: char) -> Option<char> {
    let marks = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30A}\u{30B}\u{30C}\u{323}\u{327}";
    marks.chars().zip("`'^~=u.\"rHvdc".chars()).find(|pair| pair.0 == mark).map(|pair| pair.1)
}

/// A run of symbols, for math mode.
pub fn symbols(symbols: &str) -> String {
    let symbol = |c: char| match latex_command(c) {
        Some(command) => format!("{command} "),
        None if "()[]+-*/=<>|,.;:!?@".contains(c) || c.is_ascii_digit() => c.into(),
        None => format!("\\text{{{}}}", character(c)),
    };
    symbols.chars().map(symbol).collect()
}
