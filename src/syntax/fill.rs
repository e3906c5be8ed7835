//! Breaking lines wherever they are full, with no regard for structure.

/// A word that overflows by this many bytes, such as a huge integer, is split: Graphviz refuses it whole.
const MOST_OVERFLOW: usize = 400;

/// `text`, with each line of over `width` characters broken after an ASCII `separator`.
pub fn fill(text: &str, separator: char, width: usize) -> String {
    let mut filled = String::with_capacity(text.len() + text.len() / 16);
    for (number, mut rest) in text.split('\n').enumerate() {
        if number > 0 {
            filled.push('\n');
        }
        while let Some(end) = line_end(rest, separator, width) {
            filled.push_str(rest[..end].trim_end());
            filled.push_str("\n  ");
            rest = &rest[end..];
        }
        filled.push_str(rest);
    }
    filled
}

/// Where to break `line`, if it is too long and can be broken.
fn line_end(line: &str, separator: char, width: usize) -> Option<usize> {
    let (overflow, next) = line.char_indices().nth(width)?;
    let indent = line.len() - line.trim_start().len();
    // A space at the end of a line is dropped, so it need not fit.
    let fitting = &line[..overflow + usize::from(next == ' ')];
    if let Some(at) = fitting.rfind(separator).filter(|&at| at > indent) {
        return Some(at + 1);
    }
    let mut beyond = line[overflow..].char_indices();
    let (at, last) = beyond.find(|&(at, character)| character == separator || at >= MOST_OVERFLOW)?;
    Some(overflow + at + last.len_utf8())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_at_the_last_separator_that_fits() {
        assert_eq!(fill("λa βb γc δd", ' ', 5), "λa βb\n  γc δd");
        assert_eq!(fill("One/Two/Three", '/', 9), "One/Two/\n  Three");
        assert_eq!(fill("short\n    indented", ' ', 8), "short\n    indented");
    }

    #[test]
    fn only_a_huge_word_is_split() {
        assert_eq!(fill("abcdefgh ij", ' ', 4), "abcdefgh\n  ij");
        let filled = fill(&"9".repeat(5000), ' ', 60);
        assert!(filled.lines().all(|line| line.len() < 2 * MOST_OVERFLOW));
        assert_eq!(filled.matches('9').count(), 5000);
    }
}
