//! Reading the declarations of an Ott file.

use super::scanner::{Scanner, is_name_character};
use super::source::*;
use crate::source::{Diagnostic, File, Text};
use std::sync::Arc;

/// The words that start a section.
const SECTIONS: &[&str] = &[
    "metavar",
    "indexvar",
    "grammar",
    "defns",
    "funs",
    "subrules",
    "contextrules",
    "substitutions",
    "freevars",
    "parsing",
    "homs",
    "embed",
    "begincoqsection",
    "endcoqsection",
    "coqvariable",
];

/// The declarations of `files`.
pub fn read(files: &[Arc<File>]) -> Result<Source, Diagnostic> {
    let mut source = Source::default();
    for file in files {
        let mut reader = Reader { scanner: Scanner::new(file), source: &mut source };
        while reader.section()? {}
    }
    Ok(source)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    source: &'a mut Source,
}

impl Reader<'_> {
    /// Reads one section, and says whether there was one.
    fn section(&mut self) -> Result<bool, Diagnostic> {
        let keyword = self.scanner.peek_name()?;
        if self.scanner.rest().is_empty() {
            return Ok(false);
        } else if !SECTIONS.contains(&keyword) {
            return Err(self.scanner.expected("a section such as `metavar`, `grammar` or `defns`"));
        }
        self.scanner.expect(keyword)?;
        match keyword {
            "metavar" | "indexvar" => {
                let (comments, roots) = (self.scanner.take_comments(), self.roots()?);
                self.scanner.expect("::=")?;
                let (is_index, annotations) = (keyword == "indexvar", self.annotations()?);
                self.source.metavariables.push(Metavariable { roots, is_index, annotations, comments });
            }
            "defns" | "funs" => self.group(keyword == "funs")?,
            "homs" => self.late_annotations()?,
            "embed" | "begincoqsection" | "endcoqsection" | "coqvariable" => {
                while self.has_entry()? {
                    self.scanner.name("a name")?;
                }
                self.annotations()?;
            }
            _ => {
                while self.has_entry()? {
                    self.entry(keyword)?;
                }
            }
        }
        Ok(true)
    }

    fn has_entry(&mut self) -> Result<bool, Diagnostic> {
        let next = self.scanner.peek_name()?;
        Ok(!next.is_empty() && !SECTIONS.contains(&next))
    }

    /// Reads one entry of a section that is a list.
    fn entry(&mut self, section: &str) -> Result<(), Diagnostic> {
        match section {
            "grammar" => return self.nonterminal(),
            "subrules" => {
                let entry = self.names(["", "<::"])?;
                self.source.subrules.push(entry);
            }
            "contextrules" => {
                let entry = self.names(["", "_::", "::"])?;
                self.source.context_rules.push(entry);
            }
            "substitutions" => {
                if !self.scanner.eat_keyword("single")? && !self.scanner.eat_keyword("multiple")? {
                    return Err(self.scanner.expected("`single` or `multiple`"));
                }
                let entry = self.names(["", "", "::"])?;
                self.source.substitutions.push(entry);
            }
            "freevars" => {
                let entry = self.names(["", "", "::"])?;
                self.source.free_variables.push(entry);
            }
            _ => {
                let entry = (
                    self.scanner.name("a production")?,
                    self.priority()?,
                    self.scanner.name("a production")?,
                );
                self.source.priorities.push(entry);
            }
        }
        self.annotations().map(drop)
    }

    /// A name after each of `symbols`.
    fn names<const N: usize>(&mut self, symbols: [&str; N]) -> Result<[Text; N], Diagnostic> {
        let mut names = Vec::new();
        for symbol in symbols {
            self.scanner.expect(symbol)?;
            names.push(self.scanner.name("a name")?);
        }
        Ok(names.try_into().expect("one for each symbol"))
    }

    fn priority(&mut self) -> Result<Priority, Diagnostic> {
        use Priority::*;
        for (word, priority) in [("<=", Below), ("left", Left), ("right", Right), ("non", Neither)] {
            if self.scanner.eat(word)? {
                return Ok(priority);
            }
        }
        Err(self.scanner.expected("`<=`, `left`, `right` or `non`"))
    }

    fn roots(&mut self) -> Result<Vec<Root>, Diagnostic> {
        let mut roots = Vec::new();
        while roots.is_empty() || self.scanner.eat(",")? {
            let name = self.scanner.name("a name")?;
            if name.is_empty() {
                return Err(name.fault("malformed Ott source: a name cannot be empty"));
            }
            roots.push(Root { name, annotations: self.annotations()? });
        }
        Ok(roots)
    }

    fn annotations(&mut self) -> Result<Annotations, Diagnostic> {
        let mut annotations = Annotations::default();
        loop {
            let hom = if self.scanner.eat("{{*")? {
                self.scanner.until("{{*", "*}}")?
            } else if self.scanner.eat("{{")? {
                self.scanner.until("{{", "}}")?
            } else if self.scanner.eat("(+")? {
                annotations.bindings.extend(bindings(&self.scanner.until("(+", "+)")?)?);
                continue;
            } else {
                return Ok(annotations);
            };
            let (name, body) = hom.split_once(char::is_whitespace).unwrap_or((&hom, ""));
            annotations.homs.push((name.into(), body.into()));
        }
    }

    fn nonterminal(&mut self) -> Result<(), Diagnostic> {
        let (comments, roots) = (self.scanner.take_comments(), self.roots()?);
        let prefix = self.prefix()?;
        self.scanner.expect("::=")?;
        let (annotations, mut productions) = (self.annotations()?, Vec::new());
        while self.scanner.eat("|")? {
            let (form, flags) = self.form(&prefix)?;
            let is_meta = flags.iter().any(|flag| ["M", "S"].contains(&flag.value.as_str()));
            productions.push(Form { is_meta, annotations: self.annotations()?, ..form });
        }
        self.source.nonterminals.push(Nonterminal { roots, annotations, productions, comments });
        Ok(())
    }

    /// Reads `:: prefix`.
    fn prefix(&mut self) -> Result<String, Diagnostic> {
        self.scanner.skip()?;
        if self.scanner.rest().starts_with("::=") {
            return Err(self.scanner.expected("`::` and a prefix for names, such as `:: ''`"));
        }
        self.scanner.expect("::")?;
        Ok(self.scanner.name("a prefix for names, such as `''`")?.value)
    }

    /// Reads `words :: flags :: name`.
    fn form(&mut self, prefix: &str) -> Result<(Form, Vec<Text>), Diagnostic> {
        let comments = self.scanner.take_comments();
        let ((words, span), mut flags) = (self.scanner.words()?, Vec::new());
        while !self.scanner.eat("::")? {
            flags.push(self.scanner.name("a second `::`")?);
        }
        let name = format!("{prefix}{}", self.scanner.name("a name")?.value);
        Ok((Form { words, span, name, is_meta: false, annotations: Annotations::default(), comments }, flags))
    }

    fn late_annotations(&mut self) -> Result<(), Diagnostic> {
        let prefix = self.scanner.name("a prefix for names, such as `''`")?;
        while self.scanner.eat("::")? {
            let name = self.scanner.name("the name of a production")?;
            let name = Text { value: format!("{}{}", prefix.value, name.value), ..name };
            let annotations = self.annotations()?;
            self.source.late_annotations.push((name, annotations));
        }
        Ok(())
    }

    fn group(&mut self, of_functions: bool) -> Result<(), Diagnostic> {
        let (comments, name) = (self.scanner.take_comments(), self.scanner.name("a name for the group")?);
        let group_prefix = if of_functions { String::new() } else { self.prefix()? };
        self.scanner.expect("::=")?;
        self.annotations()?;
        let mut definitions = Vec::new();
        while self.scanner.eat_keyword(if of_functions { "fun" } else { "defn" })? {
            let (form, flags) = self.form("")?;
            let prefix = if of_functions { String::new() } else { self.prefix()? };
            let form = Form { annotations: self.annotations()?, ..form };
            if !self.scanner.eat_keyword("by")? {
                return Err(self.scanner.expected("`by`"));
            }
            let mut definition = Definition { form, result: None, rules: Vec::new(), clauses: Vec::new() };
            if of_functions {
                let missing =
                    Diagnostic::new("malformed Ott source: this function has no sort for its result");
                let result = flags.into_iter().next();
                definition.result = Some(result.ok_or(missing.at(definition.form.span.clone(), ""))?);
            }
            while let Some(block) = self.block()? {
                if of_functions {
                    definition.clauses.extend(block);
                } else {
                    let comments = self.scanner.take_comments();
                    definition.rules.extend(rules(&block, &format!("{group_prefix}{prefix}"), comments)?);
                }
            }
            definitions.push(definition);
        }
        self.source.groups.push(Group { name, definitions, comments });
        Ok(())
    }

    /// The next lines up to a blank one, unless the definition ends first.
    fn block(&mut self) -> Result<Option<Vec<Text>>, Diagnostic> {
        let mut lines = Vec::new();
        while !self.scanner.rest().is_empty() {
            let line = self.scanner.line();
            let mut words = line.split_whitespace();
            match words.next() {
                None if lines.is_empty() => self.scanner.next_line(),
                None => break,
                Some(first) if first.starts_with('%') => self.scanner.pass_comment(),
                Some(">>") if words.next().is_none() => {
                    self.scanner.pass_space();
                    self.scanner.pass_block_comment()?;
                    self.scanner.next_line();
                }
                Some(first) if SECTIONS.contains(&first) || ["defn", "fun"].contains(&first) => break,
                Some(first) if first == "{{com" || first == "{{" && words.next() == Some("com") => {
                    self.scanner.expect("{{")?;
                    self.scanner.until("{{", "}}")?;
                }
                Some(_) => {
                    lines.push(self.scanner.text(self.scanner.at..self.scanner.at + line.len()));
                    self.scanner.next_line();
                }
            }
        }
        Ok((!lines.is_empty()).then_some(lines))
    }
}

/// The `bind … in …` clauses of `text`, which is what stands between `(+` and `+)`.
fn bindings(text: &Text) -> Result<Vec<Binding>, Diagnostic> {
    let spaced = text.replace("..", " .. ").replace('(', " ( ").replace(')', " ) ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let clause = |words: &[&str]| {
        let at = words.iter().position(|word| *word == "in").filter(|&at| at > 0 && at + 1 < words.len());
        let at = at.ok_or_else(|| text.fault("malformed Ott source: expected `bind x in t`"))?;
        Ok(Binding {
            binders: words[..at].iter().filter(|word| **word != "union").map(|it| it.to_string()).collect(),
            scope: Text { value: words[at + 1].into(), span: text.span.clone() },
        })
    };
    words.split(|word| *word == "bind").skip(1).map(clause).collect()
}

/// The rule in a block of lines. If blank lines are missing there are several, each concluding in one line.
fn rules(mut lines: &[Text], prefix: &str, mut comments: Vec<String>) -> Result<Vec<Rule>, Diagnostic> {
    let is_bar = |line: &Text| line.starts_with("----") || line.starts_with("---") && line.contains("::");
    let mut rules = Vec::new();
    while let Some(first) = lines.first() {
        let bar = lines.iter().position(is_bar).ok_or_else(|| {
            first
                .fault("malformed Ott source: this rule has no line of dashes")
                .note("a blank line ends a rule")
        })?;
        let below = &lines[bar + 1..];
        let len = if below.iter().any(is_bar) { usize::from(!is_bar(&below[0])) } else { below.len() };
        let (Some(top), Some(bottom)) = (below[..len].first(), below[..len].last()) else {
            return Err(lines[bar].fault("malformed Ott source: this rule has no conclusion"));
        };
        let mut span = top.span.clone();
        span.range.end = bottom.span.range.end;
        rules.push(Rule {
            name: rule_name(&lines[bar], prefix)?,
            premises: lines[..bar].to_vec(),
            conclusion: Text { value: span.file.text[span.range.clone()].into(), span },
            comments: std::mem::take(&mut comments),
        });
        lines = &below[len..];
    }
    Ok(rules)
}

fn rule_name(bar: &Text, prefix: &str) -> Result<Text, Diagnostic> {
    let after = bar.split_once("::").map_or("", |(_, after)| after.trim_start());
    let name = &after[..after.find(|c| !is_name_character(c)).unwrap_or(after.len())];
    if name.is_empty() {
        return Err(bar.fault("malformed Ott source: a line of dashes ends in `::` and the rule's name"));
    }
    let start = bar.len() - after.len();
    let bare = name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(name);
    Ok(Text { value: format!("{prefix}{bare}"), span: bar.span.part(start..start + name.len()) })
}
