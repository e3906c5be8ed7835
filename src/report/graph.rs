//! Reduction graphs as DOT and JSON.

/// `text` as a quoted DOT label with left-aligned lines.
pub fn dot_label(text: &str) -> String {
    format!(
        "\"{}\\l\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\l")
    )
}
