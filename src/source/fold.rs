//! One spelling for characters that look alike, and the way back to the characters of the file.

use unicode_normalization::UnicodeNormalization;

/// `text` as it would be typed, if it was pasted from a PDF. Styled letters stay: a grammar may have them.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_owned();
    }
    let mut plain = String::with_capacity(text.len());
    text.chars().for_each(|c| push_folded(c, &mut plain));
    plain
}

fn push_folded(c: char, plain: &mut String) {
    match c {
        '−' | '‐' | '‑' | '–' => plain.push('-'),
        '′' | '’' => plain.push('\''),
        '″' => plain.push_str("''"),
        '∣' => plain.push('|'),
        '∗' => plain.push('*'),
        '∶' => plain.push(':'),
        '⩽' => plain.push('≤'),
        '⩾' => plain.push('≥'),
        '\u{3008}' => plain.push('⟨'),
        '\u{3009}' => plain.push('⟩'),
        // Italic is how mathematics sets any letter.
        '₀'..='₉' | 'ﬀ'..='ﬆ' | '！'..='～' | 'ℎ' | '𝐴'..='𝑧' | '𝛢'..='𝜛' => {
            plain.extend(c.nfkc())
        }
        _ => plain.push(c),
    }
}

/// The plain letter or digit for a bold, script, fraktur or double-struck one.
pub fn unstyled(c: char) -> Option<char> {
    ('\u{1D400}'..='\u{1D7FF}').contains(&c).then(|| c.nfkc().next())?
}

/// The first character of the inside of a RON string, and how many bytes spell it.
pub fn unescape(raw: &str) -> Option<(char, usize)> {
    let first = raw.chars().next()?;
    let Some(escape) = raw.strip_prefix('\\') else { return Some((first, first.len_utf8())) };
    let coded = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    Some(match escape.chars().next()? {
        'n' => ('\n', 2),
        'r' => ('\r', 2),
        't' => ('\t', 2),
        '0' => ('\0', 2),
        'x' => (coded(escape.get(1..3)?)?, 4),
        'u' => escape
            .get(2..)?
            .split_once('}')
            .and_then(|(digits, _)| Some((coded(digits)?, digits.len() + 4)))?,
        other => (other, 1 + other.len_utf8()),
    })
}

/// Where byte `offset` of `value` is in `raw`, which `value` was made from by folding, and perhaps
/// by undoing the escapes of a RON string.
pub fn raw_offset(raw: &str, value: &str, offset: usize) -> usize {
    if raw == value {
        return offset;
    }
    let is_escaped = raw.contains('\\') && fold(raw).chars().count() != value.chars().count();
    let mut wanted = value.char_indices().take_while(|&(at, _)| at < offset).count();
    let (mut at, mut folded) = (0, String::new());
    while wanted > 0 {
        let plain = raw[at..].chars().next().map(|c| (c, c.len_utf8()));
        let Some((c, len)) = (if is_escaped { unescape(&raw[at..]) } else { plain }) else { break };
        folded.clear();
        push_folded(c, &mut folded);
        (at, wanted) = (at + len, wanted.saturating_sub(folded.chars().count()));
    }
    at
}
