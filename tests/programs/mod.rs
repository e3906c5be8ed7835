//! Programs that are made to size.

/// Casts that check that 0 is none of 1 to `height`. Heedful mode can take the checks in any order.
pub fn tower(height: usize) -> String {
    let type_ = |bound| if bound == 0 { "Int".into() } else { format!("{{x:Int | x != {bound}}}") };
    (1..=height).fold("0".into(), |term, at| format!("<{} => {}>^l{at} ({term})", type_(at - 1), type_(at)))
}
