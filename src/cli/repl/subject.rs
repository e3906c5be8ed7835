//! What the REPL's commands do with a term.

use super::session::Session;
use crate::api::{Term, Typing};
use crate::cli::{Refusal, compare, graph, output, run};
use crate::limits::Limit;
use crate::report;
use crate::syntax::Parsed;
use anyhow::{Result, ensure};

/// A term that a command is about.
pub struct Subject<'s> {
    pub session: &'s Session,
    pub term: Parsed,
}

impl Subject<'_> {
    /// Fails if the term is ill typed.
    pub fn check(&self) -> Result<()> {
        let Session { calculus, setup, .. } = self.session;
        if calculus.tables().roles.typing.is_some()
            && let Typing::IllTyped(why) = self.program().check()?
        {
            let fault = why.diagnostic(setup.style());
            return Err(Refusal(fault.note(":run, :trace and :step take it anyway")).into());
        }
        Ok(())
    }

    pub fn type_text(&self) -> Result<String> {
        let Session { calculus, setup, .. } = self.session;
        let type_ = match self.program().check()? {
            Typing::WellTyped(typed) => typed.type_,
            Typing::IllTyped(why) => return Err(Refusal(why.diagnostic(setup.style())).into()),
        };
        calculus.engine.limits().admit(type_.size())?;
        Ok(calculus.tables().grammar.print(&self.term.abbreviations.fold(&type_), setup.style()))
    }

    pub fn show_type(&self) -> Result<()> {
        output::print(self.type_text()?)
    }

    pub fn run(&self) -> Result<()> {
        let Session { calculus, setup, .. } = self.session;
        let run = self.program().run_counting(&mut output::counter("steps"))?;
        ensure!(run.end != Err(Limit::Interrupted), "interrupted after step {}", run.steps);
        let result = report::run::last_term(calculus.tables(), &run, setup.style());
        output::write(None, |out| Ok(writeln!(out, "{result}")?))?;
        run::conclude(setup, &self.program(), &run);
        Ok(())
    }

    pub fn trace(&self) -> Result<()> {
        run::show_trace(&self.session.setup, &self.program(), &Default::default()).map(drop)
    }

    pub fn compare(&self) -> Result<()> {
        let calculus = self.session.calculus.for_all_modes()?;
        compare::show(&self.session.setup, &calculus.program(self.term.clone()), &Default::default())
            .map(drop)
    }

    pub fn graph(&self, options: &graph::Options) -> Result<()> {
        graph::export(&self.session.setup, &self.program(), options).map(drop)
    }

    fn program(&self) -> Term<'_> {
        self.session.calculus.program(self.term.clone())
    }
}
