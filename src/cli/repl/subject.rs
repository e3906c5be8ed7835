//! What the REPL's commands do with a term.

use super::session::Session;
use crate::cli::setup::type_of;
use crate::cli::{Refusal, compare, graph, output, run};
use crate::engine::Machine;
use crate::limits::Limit;
use crate::report;
use crate::source::Diagnostic;
use crate::syntax::Parsed;
use crate::term::Term;
use anyhow::{Result, ensure};

/// A term that a command is about.
pub struct Subject<'s> {
    pub session: &'s Session,
    pub term: Parsed,
}

impl Subject<'_> {
    fn type_(&self) -> Result<Result<Term, Diagnostic>> {
        let Session { engine, mode, setup, .. } = self.session;
        engine.restart_clock();
        type_of(engine, *mode, &self.term, None, setup.style())
    }

    /// Fails if the term is ill typed.
    pub fn check(&self) -> Result<()> {
        if self.session.engine.calculus.roles.typing.is_some() {
            self.type_()?.map_err(|fault| Refusal(fault.note(":run, :trace and :step take it anyway")))?;
        }
        Ok(())
    }

    pub fn type_text(&self) -> Result<String> {
        let Session { engine, setup, .. } = self.session;
        let type_ = self.type_()?.map_err(Refusal)?;
        engine.limits().admit(type_.size())?;
        Ok(engine.calculus.grammar.print(&self.term.abbreviations.fold(&type_), setup.style()))
    }

    pub fn show_type(&self) -> Result<()> {
        output::print(self.type_text()?)
    }

    pub fn run(&self) -> Result<()> {
        let Session { engine, mode, setup, .. } = self.session;
        let run = Machine::new(engine, *mode, self.term.term.shared()).finish(&mut output::counter("steps"));
        ensure!(run.end != Err(Limit::Interrupted), "interrupted after step {}", run.steps);
        let result = report::run::last_term(&engine.calculus, &run, setup.style());
        output::write(None, |out| Ok(writeln!(out, "{result}")?))?;
        run::conclude(setup, engine, *mode, &run).map(drop)
    }

    pub fn trace(&self) -> Result<()> {
        let Session { engine, mode, setup, .. } = self.session;
        run::show_trace(setup, engine, *mode, &self.program(), &Default::default()).map(drop)
    }

    pub fn compare(&self) -> Result<()> {
        let Session { engine, setup, .. } = self.session;
        let engine = compare::for_all_modes(setup, engine)?;
        compare::show(setup, &engine, &self.program(), &Default::default()).map(drop)
    }

    pub fn graph(&self, options: &graph::Options) -> Result<()> {
        let Session { engine, mode, setup, .. } = self.session;
        graph::export(setup, engine, *mode, &self.program(), options).map(drop)
    }

    /// The term as the commands that run one take it.
    fn program(&self) -> Parsed {
        self.term.with_term(self.term.term.shared())
    }
}
