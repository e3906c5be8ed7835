//! Which rows of a paper's displays define functions, and the clauses that they give.

use crate::paper::rows::shown;
use crate::paper::tex::{self, Token};
use crate::paper::{Translator, Use, is_layout};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Builtin, Grammar, Item, Role};
use crate::table::{Function, Written};
use crate::term::Term;

pub struct Equation {
    /// The tables' name for the function, or the paper's if they lack it.
    pub function: String,
    pub place: Span,
    /// A `cases` environment gives a clause for each case.
    pub read: Result<Vec<Term>, Diagnostic>,
    pub uses: Vec<Use>,
}

/// For each of the `rows` of one display, the equation that it is, if any.
/// `is_tabled` says that the display is in a figure that the tables transcribe.
pub fn equations(
    translator: &Translator,
    tables: &Written,
    rows: &[Vec<Token>],
    is_tabled: bool,
) -> Vec<Option<Equation>> {
    type Clauses = Result<Vec<Term>, Diagnostic>;
    translator.take_uses();
    let read: Vec<_> = rows.iter().map(|row| (clauses(translator, row), translator.take_uses())).collect();
    let owner = |(row, (read, _)): (&Vec<Token>, &(_, _))| function_of(tables, row, read, is_tabled);
    let owners: Vec<Option<String>> = rows.iter().zip(&read).map(owner).collect();
    let mut neighbour = owners.iter().flatten().next().cloned();
    let equation = |((row, (read, uses)), owner): ((&Vec<Token>, (Clauses, _)), Option<String>)| {
        let place = tex::span(row);
        // A row that is set as an equation must not go unread, whatever is on its left.
        let stray = || neighbour.clone().unwrap_or_else(|| format!("line {}", place.line()));
        let function = owner.or_else(|| (is_tabled && has_equals_column(row)).then(stray))?;
        let read =
            read.and_then(|clauses| match clauses.iter().all(|it| defined(&tables.grammar, it).is_some()) {
                true => Ok(clauses),
                false => Err(Diagnostic::new("this is not a clause of a function").at(place.clone(), "")),
            });
        neighbour = Some(function.clone());
        Some(Equation { function, place, read, uses })
    };
    rows.iter().zip(read).zip(owners).map(equation).collect()
}

/// The function that `row` defines, going by its first word if it cannot be read.
fn function_of(
    tables: &Written,
    row: &[Token],
    read: &Result<Vec<Term>, Diagnostic>,
    is_tabled: bool,
) -> Option<String> {
    let grammar = &tables.grammar;
    if let Some(function) = read.as_ref().ok().and_then(|clauses| defined(grammar, clauses.first()?)) {
        return Some(tables.functions[function].name.clone());
    }
    let bare: Vec<Token> = shown(row).cloned().collect();
    let commands = bare.iter().take_while(|token| token.text().starts_with('\\')).count();
    let word = bare.get(commands).filter(|first| first.is_word())?.text();
    let is_equation = is_call_with_result(&bare[commands..]);
    match tables.functions.iter().find(|function| is_called_by(grammar, function, word)) {
        Some(function) => (is_equation || is_tabled && commands == 0).then(|| function.name.clone()),
        None => {
            (is_equation && commands == 0 && grammar.sort_of_root(word).is_none()).then(|| word.to_owned())
        }
    }
}

/// Whether a call of `function` starts with `word`.
fn is_called_by(grammar: &Grammar, function: &Function, word: &str) -> bool {
    function.heads.iter().any(|&head| match grammar.items(head) {
        [Item::Terminal(first), ..] => grammar.terminals[*first].trim_end_matches('_') == word,
        _ => false,
    })
}

/// Whether `bare` starts like `f(…) =` or `f_m(…) ∈`.
fn is_call_with_result(bare: &[Token]) -> bool {
    let subscripted = bare.get(1).is_some_and(|token| token.is("_"));
    let after_call =
        bare.get(if subscripted { 3 } else { 1 }..).and_then(|rest| tex::between(rest, "(", ")"));
    after_call.and_then(|(_, rest)| rest.first()).is_some_and(|next| next.is("=") || next.is(r"\in"))
}

fn has_equals_column(row: &[Token]) -> bool {
    row.windows(3).any(|cells| cells[0].is("&") && cells[1].is("=") && cells[2].is("&"))
}

/// The number of the function that `clause` is a clause of.
fn defined(grammar: &Grammar, clause: &Term) -> Option<usize> {
    let first = clause.kids().first()?;
    match (grammar.role(clause), grammar.role(first)) {
        (Role::Builtin(Builtin::When | Builtin::Otherwise), _) => defined(grammar, first),
        (Role::Builtin(Builtin::Equal | Builtin::Member), Role::Function(function)) => Some(function),
        _ => None,
    }
}

fn clauses(translator: &Translator, row: &[Token]) -> Result<Vec<Term>, Diagnostic> {
    let is_cases =
        |name: Option<&str>| name.is_some_and(|name| name.trim_end_matches('*').ends_with("cases"));
    let Some(start) = row.iter().position(|token| is_cases(token.begins())) else {
        let columns = tex::split(row, |token| token.is("&"));
        let guarded = columns.len() > 3 && is_condition(columns[columns.len() - 1]);
        let notation = match guarded {
            true => with_condition(translator, row, columns[columns.len() - 1].len())?,
            false => translator.notation(row)?,
        };
        return Ok(vec![translator.parse(&notation, row)?]);
    };
    let end = row.iter().rposition(|token| !is_layout(token)).filter(|&end| is_cases(row[end].ends()));
    let end =
        end.ok_or_else(|| Diagnostic::new("the cases must end their row").at(row[start].span.clone(), ""))?;
    let left = translator.notation(&row[..start])?;
    let case = |case: &[Token]| {
        let columns = tex::split(case, |token| token.is("&"));
        let condition = columns[1..].last().map_or(0, |column| column.len());
        translator.parse(&format!("{left} {}", with_condition(translator, case, condition)?), case)
    };
    tex::split(&row[start + 1..end], Token::ends_row)
        .into_iter()
        .filter(|case| !case.is_empty())
        .map(case)
        .collect()
}

/// Whether `column` starts with the word "if", set as text.
fn is_condition(column: &[Token]) -> bool {
    matches!(column, [font, _, word, ..] if matches!(font.text(), r"\text" | r"\textrm" | r"\mbox") && word.is("if"))
}

/// The notation for `tokens`, of which the last `len` are a condition.
fn with_condition(translator: &Translator, tokens: &[Token], len: usize) -> Result<String, Diagnostic> {
    let (result, condition) = tokens.split_at(tokens.len() - len);
    let (result, condition) = (translator.notation(result)?, translator.notation(condition)?);
    Ok(match condition.split_once(' ') {
        Some(("if" | "when", formula)) => format!("{result} when {formula}"),
        _ if matches!(condition.as_str(), "" | "otherwise") => format!("{result} {condition}"),
        _ => format!("{result} when {condition}"),
    })
}
