//! Bytes to text: encodings, line ends, and the characters that pasting brings.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// The text in `bytes`, with a note if its encoding had to be guessed.
pub fn decode(bytes: &[u8]) -> Result<(String, Option<String>), String> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("it is UTF-32; save it as UTF-8".into());
    }
    let marked = Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes).map(|found| (found, 0)));
    if let Some((encoding, mark)) = marked {
        return match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) => Ok((text.into_owned(), None)),
            None => Err(format!("it starts as {} but is not; save it as UTF-8", encoding.name())),
        };
    }
    if bytes.contains(&0) {
        return Err("it holds NUL bytes, so it is not a text file".into());
    }
    Ok(match std::str::from_utf8(bytes) {
        Ok(text) => (text.to_owned(), None),
        Err(_) => (
            WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
            Some("the file is not UTF-8 and was read as Windows-1252; save it as UTF-8".into()),
        ),
    })
}

/// UTF-16 without a mark shows in the zero byte beside each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd, quarter) = (zeros(0), zeros(1), bytes.len() / 4);
    match (even > quarter, odd > quarter) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// `text` with plain line ends and spaces, and nothing invisible.
pub fn tidy(text: &str) -> String {
    let (mut plain, mut copied) = (String::with_capacity(text.len()), 0);
    for (at, c) in text.char_indices().filter(|(_, c)| !matches!(c, ' '..='~' | '\n')) {
        let replacement = match c {
            '\r' if text[at + 1..].starts_with('\n') => "",
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => "\n",
            '\x1A' | '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => "",
            _ if !c.is_ascii() && c.is_whitespace() => " ",
            _ => continue,
        };
        plain.extend([&text[copied..at], replacement]);
        copied = at + c.len_utf8();
    }
    plain.push_str(&text[copied..]);
    if unicode_normalization::is_nfc(&plain) { plain } else { plain.nfc().collect() }
}
