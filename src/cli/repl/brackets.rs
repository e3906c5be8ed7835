//! Whether an entry is waiting for a closing bracket.

const PAIRS: [(char, char); 6] = [('(', ')'), ('[', ']'), ('{', '}'), ('⟨', '⟩'), ('⟦', '⟧'), ('<', '>')];

/// Whether some bracket of `text` is still open, and none is closed wrongly.
///
/// `<` and `>` are comparisons too. So `<` counts only where it touches what looks like a type and
/// nothing before it, as in `f <Int`, and any `>` but an arrow's closes it.
pub fn has_open_bracket(text: &str) -> bool {
    let mut awaited = Vec::new();
    for line in text.lines().map(|line| line.split("//").next().unwrap_or_default()) {
        for (at, sign) in line.char_indices() {
            let (before, after) = (&line[..at], &line[at + sign.len_utf8()..]);
            let is_angle_open = matches!(awaited.last(), Some('>' | '⟩'));
            match sign {
                '<' if before.ends_with(char::is_alphanumeric) || !starts_like_a_type(after) => {}
                '>' if !is_angle_open || before.ends_with(['-', '=']) => {}
                '>' | '⟩' if is_angle_open => drop(awaited.pop()),
                _ if PAIRS.iter().any(|pair| pair.1 == sign) && awaited.pop() != Some(sign) => return false,
                _ => awaited.extend(PAIRS.iter().find(|pair| pair.0 == sign).map(|pair| pair.1)),
            }
        }
    }
    !awaited.is_empty()
}

fn starts_like_a_type(text: &str) -> bool {
    text.trim_start_matches('(').starts_with(|first: char| first.is_uppercase() || first == '{')
}

#[cfg(test)]
mod tests {
    use super::has_open_bracket;

    #[test]
    fn only_a_bracket_that_can_still_be_closed_is_open() {
        for open in ["(1 +", "⟨Int ⇒", "<Int =>", "f <(Int -> Int) =>", "<Int => {x:Int | x > 0}", "(1 // )"]
        {
            assert!(has_open_bracket(open), "{open}");
        }
        let casts =
            ["<Int => Int>^l 1", "<Int => Int >^l 1", "⟨Int ⇒ Int>^l 1", "⟨{x:Int | x > 0}, 1 > 0, 1⟩^l"];
        for closed in casts.into_iter().chain(["1 +", "x < Y", "x<Y", "1 <(2)", "(1]", ") (", "1 // ("]) {
            assert!(!has_open_bracket(closed), "{closed}");
        }
    }
}
