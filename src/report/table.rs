//! Text tables, in one look for every command.

use tabled::builder::Builder;
use tabled::settings::Style;

pub fn table<R: IntoIterator<Item = String>>(
    headings: &[&str],
    rows: impl IntoIterator<Item = R>,
    ascii: bool,
) -> String {
    let mut builder = Builder::new();
    builder.push_record(headings.iter().copied());
    rows.into_iter().for_each(|row| builder.push_record(row));
    let mut table = builder.build();
    if ascii { table.with(Style::markdown()) } else { table.with(Style::rounded()) }.to_string()
}
