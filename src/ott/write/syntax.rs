//! The figure of the grammar: sorts, forms, spellings and meta productions.

use super::names::LETTERS;
use super::sheet::{Record, Sheet, quoted};
use super::text::Typist;
use super::{definitions, latex};
use crate::ott::elements::Element;
use crate::ott::grammar::{FORMULA, JUDGMENT, ProductionId, SortId, SortKind};
use crate::ott::model::{Binder, Item, Line, Meaning};
use crate::ott::tree::{Suffix, Tree, Variable};
use crate::syntax::Assoc;
use std::collections::BTreeMap;

pub fn figure(typist: &Typist) -> Sheet {
    let (model, mut sheet) = (typist.model, Sheet::new("syntax.ron"));
    sheet.figure("syntax", "Syntax", |sheet| {
        sheet.field("sorts", |sheet| {
            (JUDGMENT + 1..model.grammar.sorts.len()).for_each(|id| sort(sheet, typist, id));
            indices(sheet, typist);
        });
        sheet.field("spellings", |sheet| spellings(sheet, typist));
        let undefined = || {
            (0..model.facts.len())
                .filter(|&id| !model.facts[id].is_left_out && model.grammar.definition(id).is_none())
        };
        let is_formula = |id: &ProductionId| model.grammar.productions[*id].sort == FORMULA;
        sheet.field("judgments", |sheet| {
            undefined().filter(is_formula).for_each(|id| definitions::judgment(sheet, typist, id))
        });
        sheet.field("functions", |sheet| {
            undefined().filter(|id| !is_formula(id)).for_each(|id| definitions::function(sheet, typist, id))
        });
    });
    sheet
}

/// The author's comments on a production, and its `com` hom.
pub fn comments(typist: &Typist, id: ProductionId) -> Vec<String> {
    let form = &typist.model.grammar.productions[id].form;
    form.comments.iter().cloned().chain(form.annotations.hom("com").map(plain)).collect()
}

/// A `com` hom without the marks around its mathematics.
pub fn plain(comment: &str) -> String {
    comment
        .replace("[[", "")
        .replace("]]", "")
        .replace('$', "")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// What messages call `sort`: its comment if that is a short name that no other has, or else its root.
fn name(typist: &Typist, sort: SortId) -> String {
    let sorts = &typist.model.grammar.sorts;
    let comment = |sort: SortId| {
        sorts[sort].annotations.hom("com").map(|it| plain(it).trim_end_matches(':').to_lowercase())
    };
    let is_name = |text: &String| {
        (1..=30).contains(&text.len())
            && text.chars().all(|c| c.is_alphabetic() || c == ' ' || c == '-')
            && (0..sorts.len()).all(|other| {
                other == sort || comment(other).as_ref() != Some(text) && sorts[other].name() != text
            })
    };
    comment(sort).filter(is_name).unwrap_or_else(|| sorts[sort].name().into())
}

fn sort(sheet: &mut Sheet, typist: &Typist, sort: SortId) {
    let (model, grammar, declared) = (typist.model, &typist.model.grammar, &typist.model.grammar.sorts[sort]);
    if declared.kind == SortKind::Index {
        return;
    }
    let mut comments = declared.comments.clone();
    comments.extend(
        declared
            .annotations
            .hom("com")
            .map(plain)
            .filter(|it| !it.to_lowercase().starts_with(&name(typist, sort))),
    );
    sheet.remarks(model, Item::Sort(sort), &comments);
    let own = || declared.productions.iter().copied().filter(|&id| !model.facts[id].is_left_out);
    // The variables of generated programs are named after the first root.
    let mut roots: Vec<String> = typist.roots.of_sort(sort).map(|root| root.1.clone()).collect();
    roots.sort_by_key(|root| declared.kind == SortKind::Metavariable && root.len() > 1);
    let mut record = Record::new("Sort").string("name", &name(typist, sort)).strings("roots", roots);
    record = record.maybe("kind", model.kinds[sort].map(|kind| format!("{kind:?}")));
    let is_own_bracket = |id: ProductionId| {
        matches!(model.meaning(id), Meaning::Grouping) && grammar.productions[id].terminals() != ["(", ")"]
    };
    let is_subset = grammar.base(sort) != sort;
    let entries: Vec<ProductionId> = if is_subset {
        record = record.string("within", typist.roots.first(grammar.base(sort)));
        record = record
            .maybe_string("hole", grammar.context(sort).map(|it| typist.roots.first(grammar.top(it.filler))));
        own().filter(|&id| matches!(model.meaning(id), Meaning::Constructor | Meaning::Inclusion)).collect()
    } else {
        let included = own().filter_map(|id| {
            grammar.productions[id].only_hole().filter(|_| matches!(model.meaning(id), Meaning::Inclusion))
        });
        let mut included: Vec<SortId> =
            included.map(|hole| grammar.base(hole.sort)).filter(|&inner| inner != sort).collect();
        included.dedup();
        record = record.strings(
            "includes",
            included.into_iter().map(|inner| typist.roots.first(inner).into()).collect(),
        );
        own()
            .filter(|&id| {
                matches!(model.meaning(id), Meaning::Constructor | Meaning::Notation(_)) || is_own_bracket(id)
            })
            .collect()
    };
    // These have no entry of their own, since rules are written with the notation of every table.
    own()
        .filter(|&id| matches!(model.meaning(id), Meaning::Builtin(_)))
        .for_each(|id| sheet.remarks(model, Item::Production(id), &[]));
    sheet.marked(Item::Sort(sort), Some(&declared.roots[0].name.span), |sheet| {
        if entries.is_empty() {
            return sheet.record(&record, &[]);
        }
        let open =
            format!("Sort({}, {}: [", record.inside(), if is_subset { "alternatives" } else { "forms" });
        sheet.block(&open, "]),", |sheet| {
            for &id in &entries {
                sheet.remarks(model, Item::Production(id), &self::comments(typist, id));
                sheet.marked(Item::Production(id), Some(&grammar.productions[id].form.span), |sheet| {
                    if is_subset {
                        sheet.line(&format!("{},", quoted(&typist.tree(&grammar.generic(id)))));
                    } else {
                        sheet.record(&form(typist, id), &[]);
                    }
                });
            }
        });
    });
}

/// The sort of positions, if some production has an index as a term.
fn indices(sheet: &mut Sheet, typist: &Typist) {
    let (model, grammar) = (typist.model, &typist.model.grammar);
    let kept = (0..model.facts.len())
        .filter(|&id| !model.facts[id].is_left_out && !grammar.productions[id].speaks_of_formulas());
    let mut holes = kept.flat_map(|id| grammar.productions[id].elements.iter().flat_map(Element::holes));
    if holes.any(|hole| grammar.sorts[hole.sort].kind == SortKind::Index) {
        let roots = LETTERS.iter().rev().filter(|letter| typist.roots.all().all(|root| root != **letter));
        let record = Record::new("Sort")
            .string("name", "position")
            .strings("roots", roots.map(|it| it.to_string()).collect());
        sheet.record(&record.with("kind", "Integer").with("extension", true), &[]);
    }
}

fn form(typist: &Typist, id: ProductionId) -> Record {
    let (model, production, facts) =
        (typist.model, &typist.model.grammar.productions[id], &typist.model.facts[id]);
    let generic = model.grammar.generic(id);
    let phrasing = typist.phrasing(&[&generic]);
    let (notation, means) = match &facts.meaning {
        Meaning::Grouping => (
            phrasing.part(&generic, 0..production.elements.len()),
            Some(phrasing.tree(generic.children()[0])),
        ),
        Meaning::Notation(line) => (phrasing.tree(&generic), Some(phrasing.line(line))),
        _ => (phrasing.tree(&generic), None),
    };
    let mut record = Record::new("Form").string("notation", &notation);
    if let Some(fixity) = model.precedence.operators[id].map(|it| it.fixity).filter(|_| !facts.is_tagged) {
        let assoc = (fixity.assoc != Assoc::None).then(|| format!("{:?}", fixity.assoc));
        record = record.with("level", fixity.level).maybe("assoc", assoc).maybe("operand", fixity.operand);
    }
    let runs = |variable: &Variable| variable.suffix.contains(&Suffix::Running);
    let pair = |Binder { variable, scope }: &Binder| {
        let binder = if runs(variable) && !runs(scope) { "#0<1>, …, #0<n>" } else { "#0" };
        let [binder, scope] = [(binder, variable), ("#0", scope)]
            .map(|(template, it)| phrasing.line(&Line::new(template, [Tree::Variable(it.clone())])));
        format!("({}, {})", quoted(&binder), quoted(&scope))
    };
    let pairs: Vec<String> = facts.binders.iter().map(pair).collect();
    let fewest = production
        .elements
        .iter()
        .filter_map(|it| if let Element::List(list) = it { Some(list.fewest) } else { None })
        .min();
    record
        .maybe("binds", (!pairs.is_empty()).then(|| format!("[{}]", pairs.join(", "))))
        .maybe("shortest", fewest.filter(|fewest| *fewest > 0))
        .maybe_string("means", means)
        .maybe_string("latex", latex::template(&model.grammar, production, facts))
}

/// Whether the tables would cut `terminal` in pieces, or take it for a variable, unless it is declared.
fn needs_declaring(typist: &Typist, terminal: &str) -> bool {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let is_symbol = |c: char| !is_word(c) && !"()[]{},^'".contains(c) && c.is_ascii();
    let is_suffix = |rest: &str| {
        rest.trim_matches(['_', '\'']).chars().all(|c| c.is_ascii_digit() || "ijkmn".contains(c))
    };
    terminal.chars().count() > 1
        && !terminal.chars().all(|c| c.is_ascii_alphanumeric())
        && !terminal.chars().all(is_symbol)
        || typist.roots.all().chain(LETTERS).any(|root| terminal.strip_prefix(root).is_some_and(is_suffix))
}

fn spellings(sheet: &mut Sheet, typist: &Typist) {
    let (model, grammar) = (typist.model, &typist.model.grammar);
    let mut spellings: BTreeMap<&str, Option<String>> = BTreeMap::new();
    for (id, production) in grammar.productions.iter().enumerate().filter(|it| !model.facts[it.0].is_left_out)
    {
        let own = || {
            let hom = production.form.annotations.hom("tex");
            let words = production
                .terminals()
                .into_iter()
                .filter(|it| !"()".contains(it))
                .map(|it| latex::terminal(grammar, it));
            let name = |name: &str| {
                Some(if production.terminals().contains(&name) {
                    latex::terminal(grammar, name)
                } else {
                    String::new()
                })
            };
            hom.and_then(|hom| latex::filled(hom, name)).unwrap_or_else(|| words.collect())
        };
        let connective = match model.meaning(id) {
            Meaning::Conjunction if production.holes().is_some() => Some("∧"),
            Meaning::Builtin(template) => {
                ["¬", "∨", "implies"].into_iter().find(|sign| template.contains(sign))
            }
            _ => None,
        };
        if let Some(sign) = connective {
            spellings.entry(sign).or_insert_with(|| Some(own()));
        }
        let hole = grammar.context(production.sort).filter(|context| context.hole_in(production).is_some());
        if let Some(context) = hole {
            let spelled = || context.hole.iter().map(|it| latex::terminal(grammar, it)).collect();
            spellings
                .entry("□")
                .or_insert_with(|| Some(if production.slots().next().is_none() { own() } else { spelled() }));
        }
        let is_written = connective.is_none() && !production.speaks_of_formulas();
        for terminal in
            production.elements.iter().flat_map(Element::terminals).filter(|_| is_written && hole.is_none())
        {
            let latex = grammar.terminals.get(terminal).cloned().flatten().map(|it| latex::standard(&it));
            if latex.is_some() || needs_declaring(typist, terminal) {
                spellings.insert(typist.terminal(terminal), latex);
            }
        }
    }
    for (sort, declared) in grammar.sorts.iter().enumerate() {
        for (source, root) in typist.roots.of_sort(sort) {
            let own = declared
                .roots
                .iter()
                .find(|it| it.name.value == *source)
                .and_then(|it| it.annotations.hom("tex"));
            let name = source.replace('_', "\\_");
            let latex = own
                .or(declared.annotations.hom("tex"))
                .and_then(|hom| latex::filled(hom, |_| Some(name.clone())));
            let latex = latex.or_else(|| (source != root).then(|| format!("\\mathit{{{name}}}")));
            spellings.extend(
                latex.filter(|it| *it != format!("\\mathit{{{root}}}")).map(|it| (root.as_str(), Some(it))),
            );
        }
    }
    for (unicode, latex) in spellings {
        let ascii = [("×", "><"), ("∧", "&&"), ("∨", "||"), ("¬", "~"), ("□", "__")]
            .into_iter()
            .find(|it| it.0 == unicode)
            .map(|it| it.1);
        sheet.record(
            &Record::new("Spelling")
                .string("unicode", unicode)
                .maybe_string("ascii", ascii)
                .maybe_string("latex", latex),
            &[],
        );
    }
}
