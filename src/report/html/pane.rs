//! One graph or trace, as the data that a page's script shows.

use crate::engine::Engine;
use crate::graph::{Kind, Label};
use crate::report::graph::{Edge, Picture, abridged_chain, kind_class, kind_name};
use crate::report::{run, stuck};
use crate::syntax::{Grammar, Style};
use crate::table::Calculus;
use crate::term::Term;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::io;

/// The nodes of terms that a pane has room for. Its terms share them equally.
const ROOM: usize = 1_500_000;
/// A term's share is at least and at most this many nodes; a larger term is cut short.
const SHARE: (usize, usize) = (150, 20_000);
/// This many stuck terms say why they are stuck.
const MOST_EXPLAINED: usize = 50;

#[derive(Default)]
pub struct Pane {
    pub mode: usize,
    pub summary: String,
    /// What the pane leaves out.
    pub notices: Vec<String>,
    pub nodes: Vec<(Term, Kind)>,
    pub edges: Vec<Edge>,
    /// One with no rules stands for the steps that are skipped.
    pub labels: Vec<Label>,
    pub skipped: u64,
}

/// Prints the terms of a pane, and finds subterms in their text.
struct Texts<'p> {
    grammar: &'p Grammar,
    style: Style,
    nodes: &'p [(Term, Kind)],
    share: usize,
    marks: FxHashMap<(usize, &'p [usize]), Option<[usize; 2]>>,
}

impl<'p> Texts<'p> {
    fn is_cut(&self, node: usize) -> bool {
        self.nodes[node].0.size() as usize > self.share
    }

    fn text(&self, node: usize) -> String {
        let term = &self.nodes[node].0;
        match self.is_cut(node) {
            true => self.grammar.print_briefly(term, self.style, 2 * self.share),
            false => self.grammar.print(term, self.style),
        }
    }

    /// Where the subterm at `path` is in the text of `node`, in UTF-16 units as a script counts.
    fn mark(&mut self, node: usize, path: &'p [usize]) -> Option<[usize; 2]> {
        if self.is_cut(node) {
            return None;
        }
        *self.marks.entry((node, path)).or_insert_with(|| {
            let (text, range) = self.grammar.print_marked(&self.nodes[node].0, path, self.style);
            range.map(|range| [range.start, range.end].map(|at| text[..at].encode_utf16().count()))
        })
    }
}

impl Pane {
    pub fn json(&self, engine: &Engine, style: Style) -> io::Result<Value> {
        let calculus = &*engine.calculus;
        let share = self.share();
        let mut texts = Texts {
            grammar: &calculus.grammar,
            style,
            nodes: &self.nodes,
            share,
            marks: FxHashMap::default(),
        };
        let mut notices = self.notices.clone();
        if (0..self.nodes.len()).any(|node| texts.is_cut(node)) {
            notices
                .push(format!("Terms of more than {share} nodes are cut short, and have no redex marked."));
        }
        let mut map = Vec::new();
        self.map(calculus).write(&mut map)?;
        Ok(json!({
            "mode": calculus.mode_meta.as_ref().map(|_| &calculus.modes[self.mode].name),
            "arrow": run::arrow(calculus, self.mode, style.ascii),
            "summary": self.summary,
            "notices": notices,
            "nodes": self.nodes_json(engine, &texts),
            "edges": self.edges.iter().map(|edge| self.edge_json(edge, &mut texts)).collect::<Value>(),
            "map": String::from_utf8_lossy(&map),
        }))
    }

    /// The size of the largest term that is shown whole.
    fn share(&self) -> usize {
        let total: usize = self.nodes.iter().map(|(term, _)| (term.size() as usize).min(SHARE.1)).sum();
        if total <= ROOM { SHARE.1 } else { (ROOM / self.nodes.len()).max(SHARE.0) }
    }

    fn nodes_json(&self, engine: &Engine, texts: &Texts) -> Value {
        engine.restart_clock();
        let mut explained = 0;
        let entry = |(node, (term, kind)): (usize, &(Term, Kind))| {
            let name = kind_name(&engine.calculus, *kind);
            let mut entry = json!({"text": texts.text(node), "kind": kind_class(*kind), "name": name});
            if *kind == Kind::Stuck && explained < MOST_EXPLAINED {
                explained += 1;
                entry["why"] = json!(stuck::explain(engine, self.mode, term, texts.style).ok());
            }
            entry
        };
        self.nodes.iter().enumerate().map(entry).collect()
    }

    fn edge_json<'p>(&'p self, &Edge { from, to, label }: &Edge, texts: &mut Texts<'p>) -> Value {
        let Label { rules, path } = &self.labels[label];
        if rules.is_empty() {
            return json!({"from": from, "to": to, "rules": [], "skips": self.skipped});
        }
        let (outer, left_out, inner) = abridged_chain(rules);
        let (redex, result) = (texts.mark(from, path), texts.mark(to, path));
        let mut entry = json!({"from": from, "to": to, "rules": ([outer, inner].concat()), "redex": redex, "result": result});
        if left_out > 0 {
            entry["gap"] = json!({"at": outer.len(), "rules": left_out});
        }
        entry
    }

    /// The graph in small: nodes by number, and edges by their innermost rule.
    fn map(&self, calculus: &Calculus) -> Picture {
        let node = |(id, &(_, kind)): (usize, &(Term, Kind))| {
            let is_past_gap = self.skipped > 0 && id + 1 == self.nodes.len();
            let number = if is_past_gap { id as u64 - 1 + self.skipped } else { id as u64 };
            match kind {
                Kind::Reducible | Kind::Frontier => (number.to_string(), kind),
                _ => (format!("{number} {}", kind_name(calculus, kind)), kind),
            }
        };
        let label = |label: &Label| match label.rules.last() {
            Some(&rule) => calculus.rules[rule].name.clone(),
            None => format!("{} more", self.skipped),
        };
        Picture {
            nodes: self.nodes.iter().enumerate().map(node).collect(),
            edges: self.edges.clone(),
            labels: self.labels.iter().map(label).collect(),
            caption: None,
        }
    }
}
